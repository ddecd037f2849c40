// A mechanism that is misused stops at once, and names the rule that was broken.
import { expect, it } from "vitest"
import { BusyRanges } from "../build/internal/mechanisms/files/BusyRanges.js"
import { Accounting } from "../build/internal/mechanisms/memory/Accounting.js"
import { Heap } from "../build/internal/mechanisms/memory/Heap.js"
import { RemoteRefs } from "../build/internal/mechanisms/memory/RemoteRefs.js"
import { allocate, logAt, RECORDS } from "../build/internal/mechanisms/sync/layout.js"
import { Transactions } from "../build/internal/mechanisms/sync/Transactions.js"

const backend = { allocate: (sizeBytes) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 }) }
const newHeap = () => new Heap(backend, Accounting.create(), 1024)

it("a block that was freed is neither retained nor released", () => {
  const block = newHeap().allocate(8)
  block.release()

  expect(() => block.retain()).toThrow("a block that was freed gets no new reference")
  expect(() => block.release()).toThrow("each reference to a block is released once")
})

it("a notice must be of a segment that was announced", () => {
  const remoteRefs = RemoteRefs.of(newHeap())
  const parent = remoteRefs.connectParent(() => {})

  expect(() => remoteRefs.onNotice(parent, { kind: "Forget", id: 7, isRetired: false })).toThrow("is announced before")
})

it("a transaction that is too large writes neither its cells nor the next thread's log", () => {
  const transactions = new Transactions(allocate(), 1)
  const writeMany = () => {
    for (let cell = 0; cell < 1000; cell++) transactions.set(RECORDS + cell, 1)
  }

  expect(() => transactions.run(writeMany)).toThrow("a transaction fits its log")
  expect(transactions.words.subarray(logAt(2) * 2, (RECORDS + 1000) * 2).some(Boolean)).toBe(false)
})

it("only a range that is busy is removed", () => {
  const ranges = new BusyRanges()
  ranges.tryAdd({ start: 0, end: 8 })

  expect(() => ranges.remove({ start: 2, end: 4 })).toThrow("no busy range is empty, or overlaps another")
})
