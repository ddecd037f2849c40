// Scenarios for the heap's books, and for the counts that keep a buffer alive between threads.
import assert from "node:assert/strict"
import { atomically, BLOCKED } from "./explore.js"
import { load, sharedWords } from "./memory.js"

/** Three threads ask for 6 of 10 bytes. At most one gets them, and a dead one's count is dropped. */
export const limit = (bug) => () => {
  const { Accounting } = load(["memory/Accounting"], bug)
  const root = Accounting.create()
  const rows = [root.openRow(), root.openRow(), root.row]
  return {
    threads: rows.map((row) => () => new Accounting(root.memory, row).tryCount(1, 6, 10)),
    afterKill: () => root.closeRow(rows[0]),
    atEnd(results) {
      const winners = results.filter((result) => result === true).length
      assert.ok(winners <= 1, "the limit was passed")
      assert.equal(root.totals().liveBytes, winners * 6)
    }
  }
}

/** An ordered channel, as `Channel` is. The messages stay outside, and shared memory holds their numbers. */
const mailbox = () => {
  const [words, messages] = [sharedWords(16), new Map()]
  return () => {
    let [sent, taken] = [0, 0]
    return {
      send(message) {
        const key = JSON.stringify(message)
        if (!messages.has(key)) messages.set(key, message)
        words[sent++] = [...messages.keys()].indexOf(key) + 1
      },
      /** Waits for the next message, or until `isOver`. */
      receive(isOver) {
        const at = words.addressOf(taken++)
        const number = atomically((memory) => memory.get(at) || (isOver(memory) ? 0 : BLOCKED))
        return [...messages.values()][number - 1]
      }
    }
  }
}

/**
 * A task keeps its input past its end and returns a buffer of its own. No buffer is freed while a live thread can read
 * it, and none is left, wherever the child is killed.
 */
export const lending =
  (bug) =>
  ({ isDead }) => {
    const modules = [
      "memory/Accounting",
      "memory/Heap",
      "memory/RemoteRefs",
      "memory/Handle",
      "codec/Parcel",
      "codec/Region",
      "transport/rings/RingLine"
    ]
    const { Delivery, RemoteRefs, Handle, Heap, Accounting, Parcel, Region, RingLine } = load(modules, bug)
    const root = Accounting.create()
    const row = root.openRow()
    const [down, up, freed] = [mailbox(), mailbox(), sharedWords(3)]
    const slabs = [new SharedArrayBuffer(1 << 18), new SharedArrayBuffer(1 << 18)]
    const read = (handle) => assert.equal(freed[slabs.indexOf(handle.unsafeBytes.buffer)], 0, "a freed buffer was read")
    const routeOf = (index, ledgerRow) => {
      const backend = {
        allocate: () => ({ buffer: slabs[index], base: 0 }),
        poison: () => Reflect.set(freed, index, 1)
      }
      const heap = new Heap(backend, new Accounting(root.memory, ledgerRow), 1000)
      return { heap, remoteRefs: RemoteRefs.of(heap), codec: {} }
    }
    const bytesOf = ({ writer }) => [...new Uint8Array(writer.toBuffer())]
    const open = (route, from, { bytes }) => Delivery.open(Region.over(Uint8Array.from(bytes)), 0, route, from).next()

    const child = () => {
      const [route, inbox, outbox] = [routeOf(1, row), down(), up()]
      const parent = route.remoteRefs.connectParent(outbox.send)
      const toParent = new RingLine({ send: (_kind, _job, parcel) => outbox.send({ bytes: bytesOf(parcel) }) }, route)
      const receive = () => inbox.receive(() => false)
      route.remoteRefs.onNotice(parent, receive())
      const input = open(route, parent, receive())
      const [kept, made, result] = [input.slice("", 0, 1), Handle.whole(route.heap.allocate(8)), Parcel.take()]
      result.add(route, "", made)
      toParent.send(0, 0, result, [input, made], [input.block])
      read(kept)
      kept.dispose()
      route.remoteRefs.onNotice(parent, receive())
      freed[2] = 1
    }

    const parent = () => {
      const [route, inbox, outbox] = [routeOf(0, root.row), up(), down()]
      const { remoteRefs, heap } = route
      const neighbour = remoteRefs.addChild(row, outbox.send)
      const [input, parcel] = [Handle.whole(heap.allocate(8)), Parcel.take()]
      parcel.add(route, "", input)
      const [held] = parcel.seal()
      input.dispose()
      remoteRefs.offerDown(held.block)
      outbox.send({ bytes: bytesOf(parcel) })
      const isOver = (memory) => isDead(memory) || memory.get(freed.addressOf(2)) === 1
      for (let message = inbox.receive(isOver); message !== undefined; message = inbox.receive(isOver)) {
        if (message.bytes === undefined) {
          remoteRefs.onNotice(neighbour, message)
          continue
        }
        const result = open(route, neighbour, message)
        held.dispose()
        read(result)
        result.dispose()
        assert.ok(root.totals().liveBytes <= 8, "a released buffer is counted")
      }
      remoteRefs.removeChild(neighbour)
      held.dispose()
    }

    return {
      threads: [child, parent],
      afterKill: () => {},
      atEnd() {
        const { liveBuffers, liveBytes, reservedBytes } = root.totals()
        assert.deepEqual([liveBuffers, liveBytes, reservedBytes, freed[0]], [0, 0, 1 << 18, 1], "a buffer is left")
      }
    }
  }
