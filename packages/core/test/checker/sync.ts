// Scenarios for the lock word and the wait queues, on the classes that tasks use. They are too long to switch threads at
// every access, so they switch at each word that is also used outside a transaction. `transactions` shows, switching at
// every access, that the rest is atomic.
import assert from "node:assert/strict"
import { atomically, BLOCKED, summarize } from "./explore.js"
import { load, sharedWords } from "./memory.js"

const PARENT = 1
const VICTIM = 2
const ALL = 1

/** `Atomics.wait` and `Atomics.notify`. The word before the address space's start says what a thread sleeps on. */
const schedulerOf = (row) => ({
  isConcurrent: true,
  spinMillis: 0,
  now: () => 0,
  block(words, index, expected) {
    const address = words.addressOf(index)
    atomically((memory) => void (memory.get(address) === expected && memory.set(-10 - row, address)))
    atomically((memory) => (memory.get(-10 - row) === 0 ? undefined : BLOCKED))
  },
  notify(words, index) {
    const wake = (memory) => {
      for (let other = 1; other <= 4; other++)
        if (memory.get(-10 - other) === words.addressOf(index)) memory.set(-10 - other, 0)
    }
    atomically(wake)
  }
})

const setUp = (bug) => {
  const built = load(["sync/Sync", "sync/Transactions", "sync/layout", "sync/EventObject"], bug)
  summarize(built.Transactions, "apply")
  summarize(built.Transactions, "attempt", (result) => typeof result === "symbol")
  const memory = built.allocate()
  const on = (row) =>
    built.Sync.of({ accounting: { row }, backend: {} }, schedulerOf(row), row, {
      findMemory: () => memory,
      isCancelled: () => false
    })
  const afterKill = () => {
    const sync = on(PARENT)
    assert.ok(sync.memory)
    sync.reap([VICTIM], 4)
  }
  const wordAt = (cell) => memory.base + cell * 2
  const seats = [1, 2, 3, 4].map(built.seatAt)
  const switchesAt = [
    built.Header.Commit,
    ...seats.flatMap((seat) => [seat + built.Seat.Parker, seat + built.Seat.Inbox])
  ]
  // Only the log that the commit names is ever applied. What a thread is writing in its own follows from where it is.
  const digest = (words) => {
    const author = words.get(wordAt(built.Header.Commit))
    const log = wordAt(built.logAt(author))
    let hash = 0
    for (let at = log + 4; at < log + 4 + 4 * words.get(log); at++)
      hash = Math.imul(hash ^ words.get(at), 0x01000193) + 1
    return hash
  }
  const scratch = { from: wordAt(built.logAt(0)), to: wordAt(built.RECORDS), digest }
  return { built, memory, on, afterKill, scratch, wordAt, switchesAt: switchesAt.map(wordAt) }
}

/** Threads each move 1 between two cells. None ever reads half a move, and a killed one has moved all or nothing. */
export const transactions = (moves) => (bug) => () => {
  const { built, memory } = setUp(bug)
  const [from, to] = [built.RECORDS, built.RECORDS + 1]
  const move = (row, times) => {
    const transactions = new built.Transactions(memory, row)
    const body = () => {
      const [left, right] = [transactions.get(from), transactions.get(to)]
      assert.equal(left + right, 0, "half a transaction was read")
      if (times > 0) transactions.set(from, left - 1)
      if (times > 0) transactions.set(to, right + 1)
      return times === 0 ? right : 0
    }
    for (let round = 1; round < times; round++) transactions.run(body)
    return transactions.run(body)
  }
  return {
    threads: moves.map((times, index) => () => move(index + 1, times)),
    afterKill: () => {},
    atEnd([first]) {
      const missing = moves.reduce((sum, times) => sum + times) - move(4, 0)
      assert.ok(missing >= 0 && missing <= (first === "killed" ? moves[0] : 0), "a transaction is lost or doubled")
    }
  }
}

/** Each thread takes the lock once. Nobody shares it, nobody waits for good, and a death inside it is told. */
export const mutex = (rows, kills) => (bug) => {
  return ({ isDead }) => {
    const { afterKill, scratch, built, on, switchesAt, wordAt } = setUp(bug)
    const lock = on(PARENT).create("Mutex", "", 0, 0)
    const inside = sharedWords(1)
    const enter = (row, { abandoned }) => {
      const [other, dead] = [inside.change(0, () => row), atomically(isDead)]
      assert.ok(other === 0 || (other === VICTIM && dead), "two threads hold the lock")
      assert.ok(abandoned ? dead : other === 0, "the taker was told wrongly")
      inside[0] = 0
    }
    return {
      threads: rows.map(
        (row) => () =>
          on(row)
            .receive(lock)
            .withLockSync((acquired) => enter(row, acquired))
      ),
      afterKill: kills ? afterKill : undefined,
      scratch,
      switchesAt: [...switchesAt, wordAt(lock.record + built.Obj.Lock), inside.addressOf(0)],
      atEnd: () => assert.ok(on(PARENT).receive(lock).tryLockSync(), "the lock is lost")
    }
  }
}

const twoEvents = (bug, threads, check) => () => {
  const { afterKill, scratch, built, on, switchesAt } = setUp(bug)
  const events = [1, 0].map((state) => on(PARENT).create("Event", "", 0, state))
  const eventsOn = (row) => {
    const sync = on(row)
    return events.map((event) => sync.receive(event))
  }
  return {
    threads: threads(eventsOn, built.EventObject),
    afterKill,
    switchesAt,
    scratch,
    atEnd(results) {
      const byEvent = eventsOn(PARENT).map((event) => [event.waits.queues, event])
      assert.deepEqual(
        byEvent.map(([queues, event]) => queues.countWaiters(event)),
        [0, 0],
        "a waiter is left"
      )
      check(results, byEvent.map(([queues, event]) => queues.read(event, built.Obj.State)).join(""))
    }
  }
}

/** The first event is set. A thread that may be killed sets the second, as a wait for both runs out of time. */
export const waitAllAndSetter = (bug) =>
  twoEvents(
    bug,
    (eventsOn) => [
      () => eventsOn(VICTIM)[1].setSync(),
      () => {
        const events = eventsOn(3)
        const wait = events[0].waits.begin(events, ALL, true)
        events[0].waits.withdraw(wait)
        wait.keep()
        return wait.isGranted
      }
    ],
    ([setter, granted], states) => {
      const allowed = granted ? ["00"] : setter === "killed" ? ["10", "11"] : ["11"]
      assert.ok(allowed.includes(states), `the events are ${states}, and the wait was ${granted ? "" : "not "}granted`)
    }
  )

/** A thread that may be killed blocks for both, and another sets the second. It takes both or neither. */
export const waitAllKilled = (bug) =>
  twoEvents(
    bug,
    (eventsOn, EventObject) => [() => EventObject.blockFor("", eventsOn(VICTIM), ALL), () => eventsOn(3)[1].setSync()],
    ([waiter], states) =>
      assert.ok(states === "00" || (states === "11" && waiter === "killed"), `the events are ${states}`)
  )
