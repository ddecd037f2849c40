// Visits every interleaving of a few threads' accesses to shared memory, with a kill of one thread at every step.
//
// A thread is a plain function. To find its next access it is run again from the start, on the results that it has
// seen. A state is the memory and what each thread has seen; states are told apart by a 63-bit hash. Memory is
// sequentially consistent, as Atomics are.
import { setImmediate as nextTurn } from "node:timers/promises"
import { performWith } from "./memory.js"

/** After this many states the event loop gets a turn, so that the test runner can report and time out. */
const STATES_PER_TURN = 4096

const FRONTIER = Symbol("frontier")
export const BLOCKED = Symbol("blocked")

let replay: { seen: string; take(step, address): unknown } | undefined

/** One indivisible step of a scenario's own. It may give `BLOCKED`, having changed nothing. */
export const atomically = (step, address = undefined) => {
  const result = replay.take(step, address)
  replay.seen += `,${result}`
  return result
}

/**
 * Declares that a method leaves nothing behind in its thread but its result, so the ways to one result are one state.
 * A result that `isRetry` is as if the call had not happened.
 */
export const summarize = (Class, name, isRetry = (_) => false) => {
  const method = Class.prototype[name]
  Class.prototype[name] = function (...args) {
    const before = replay?.seen
    const result = method.apply(this, args)
    if (replay !== undefined) replay.seen = isRetry(result) ? before : `${before}|${JSON.stringify(result)}`
    return result
  }
}

const random = (() => {
  let state = 1n
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n)
    return Number(state >> 32n) | 0
  }
})()

/** Words by address, with a hash that follows each change and a way back. */
class Memory {
  scratch = undefined
  /** For each write: the word, then the value and the hash from before. */
  trail = []
  high = 0
  low = 0
  private readonly words = new Map()

  get(address) {
    return this.words.get(address)?.value ?? 0
  }

  set(address, value) {
    const word = this.words.get(address) ?? this.words.set(address, { value: 0, keys: new Map() }).get(address)
    if (word.value === value) return
    this.trail.push(word, word.value, this.high, this.low)

    if (!(address >= this.scratch?.from && address < this.scratch?.to)) {
      this.toggle(word.keys, word.value)
      this.toggle(word.keys, value)
    }
    word.value = value
  }

  undo(length) {
    const { trail } = this
    while (trail.length > length) {
      this.low = trail.pop()
      this.high = trail.pop()
      const value = trail.pop()
      trail.pop().value = value
    }
  }

  private toggle(keys, value) {
    if (value === 0) return
    const key = keys.get(value) ?? keys.set(value, { high: random(), low: random() }).get(value)
    this.high ^= key.high
    this.low ^= key.low
  }
}

/** A set of 64-bit hashes, open-addressed. A `Set` would box millions of numbers for the collector to trace. */
class Hashes {
  size = 0
  /** Pairs of halves. The high one is stored odd, so 0 marks a free slot. */
  private slots = new Int32Array(1 << 12)

  /** Gives whether the hash is new. */
  add(high, low) {
    if (this.size * 3 > this.slots.length) this.grow()
    const isNew = this.insert(high | 1, low)
    if (isNew) this.size++
    return isNew
  }

  private insert(high, low) {
    const { slots } = this
    for (let at = high - 1; ; at += 2) {
      at &= slots.length - 1
      if (slots[at] === high && slots[at + 1] === low) return false
      if (slots[at] !== 0) continue
      slots[at] = high
      slots[at + 1] = low
      return true
    }
  }

  private grow() {
    const old = this.slots
    this.slots = new Int32Array(old.length * 2)
    for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.insert(old[at], old[at + 1])
  }
}

/** All places have the same fields, which keeps the search's reads of them fast. */
const newPlace = ({ count = 0, isMinor = false, result = undefined, results = [], step = undefined }) => ({
  high: random(),
  low: random(),
  after: new Map(),
  results,
  count,
  step,
  isMinor,
  result
})

/** The places that one thread can be at, found as they are needed. One run finds a whole row of minor steps. */
const placesOf = (body, memory, isMinor) => {
  const known = new Map()
  const root = newPlace({})
  const reach = (from, last) => {
    const results = from === root ? [] : [...from.results.slice(0, from.count), last]
    const trail = memory.trail.length
    let [used, previous, stopped] = [0, from, false]
    const arrive = (key, fields) => {
      const found = known.get(key)
      const place = found ?? newPlace({ results, count: used, ...fields })
      if (found === undefined) known.set(key, place)
      previous.after.set(results.at(-1), place)
      previous = place
      return found === undefined
    }
    const take = (step, address) => {
      if (used === results.length) {
        stopped ||= !arrive(replay.seen, { step, isMinor: isMinor(address) }) || !previous.isMinor || from === root
        if (stopped) throw FRONTIER
        results.push(step(memory))
      }
      return results[used++]
    }
    replay = { seen: "", take }
    performWith(atomically)
    try {
      const result = body()
      if (!stopped) arrive(`done ${JSON.stringify(result)}`, { result })
    } catch (error) {
      if (!stopped) throw error
    } finally {
      replay = undefined
      memory.undo(trail)
    }
    return from.after.get(last)
  }
  return { start: reach(root, undefined), next: (place, result) => place.after.get(result) ?? reach(place, result) }
}

/**
 * `scenario` sets the memory up, and gives:
 * - `threads`: functions. The first can be killed, if there is an `afterKill`.
 * - `afterKill`: what its parent does then, beside the other threads. Others can ask with `isDead`.
 * - `switchesAt`: if given, threads are switched only before accesses to these addresses. The kill still comes anywhere.
 * - `scratch`: a range of addresses whose words tell states apart only as far as its `digest` says.
 * - `atEnd`: checks the memory and the threads' results once all have ended. A killed one's result is "killed".
 *
 * Rejects with what a thread or `atEnd` throws, or if threads block for good. Gives the number of states. Only one
 * search may run at a time.
 */
export const explore = async (scenario) => {
  const memory = new Memory()
  const direct = () => performWith((step) => step(memory))
  const DEAD = -1
  direct()
  const { afterKill, atEnd, scratch, switchesAt, threads } = scenario({ isDead: (now) => now.get(DEAD) === 1 })
  memory.scratch = scratch
  const isMinor = (address) => address !== undefined && switchesAt?.includes(address) === false
  const machines = [...threads, ...(afterKill ? [afterKill] : [])].map((body) => placesOf(body, memory, isMinor))
  const places = machines.map(({ start }) => start)
  const killed = newPlace({ result: "killed" })
  const visited = new Hashes()

  const isNewState = () => {
    let { high, low } = memory
    low ^= scratch?.digest(memory) ?? 0
    for (const place of places) {
      high ^= place.high
      low ^= place.low
    }
    return visited.add(high, low)
  }

  const step = (index) => {
    const result = places[index].step(memory)
    if (result !== BLOCKED) places[index] = machines[index].next(places[index], result)
    return result !== BLOCKED
  }

  const canKill = () => afterKill !== undefined && places[0].step !== undefined

  function* kill() {
    const [place, trail] = [places[0], memory.trail.length]
    memory.set(DEAD, 1)
    places[0] = killed
    if (isNewState()) yield
    places[0] = place
    memory.undo(trail)
  }

  /** Makes each move from the present state and takes it back. It pauses in each state that is new. */
  function* moves() {
    const trail = memory.trail.length
    const active = places[0] === killed ? places.length : threads.length
    let waiting = 0
    let moved = false
    for (let index = 0; index < active; index++) {
      const place = places[index]
      if (place.step === undefined) continue
      if (!step(index)) {
        waiting++
        continue
      }

      moved = true
      while (places[index].isMinor) {
        if (index === 0 && canKill()) yield* kill()
        step(index)
      }
      if (isNewState()) yield
      places[index] = place
      memory.undo(trail)
    }

    if (!moved) {
      if (waiting > 0) throw new Error("A thread is blocked for good")
      direct()
      atEnd(places.map(({ result }) => result))
      memory.undo(trail)
    }
    if (canKill()) yield* kill()
  }

  isNewState()
  const path = [moves()]
  const searchAWhile = () => {
    const until = visited.size + STATES_PER_TURN
    while (path.length > 0 && visited.size < until) {
      if (path.at(-1).next().done) path.pop()
      else path.push(moves())
    }
  }
  for (; path.length > 0; await nextTurn()) searchAWhile()
  return visited.size
}
