// A thread can still know a segment that its owner has dropped, if the news was on its way through a thread that died.
// It then gives the pages back to the system, unless it sees a pin. The order is too rare to reach through a pool.
import { expect, it } from "vitest"
import { Accounting } from "../build/internal/mechanisms/memory/Accounting.js"
import { Handle } from "../build/internal/mechanisms/memory/Handle.js"
import { Heap } from "../build/internal/mechanisms/memory/Heap.js"

it("a pin on memory that was dropped and used again shows through its earlier segment", () => {
  const backend = { allocate: (sizeBytes) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 }) }
  const heap = new Heap(backend, Accounting.create(), Number.MAX_SAFE_INTEGER)
  const first = heap.allocate(40 << 20)
  first.release()

  expect(Handle.whole(heap.allocate(40 << 20)).bytes.buffer === first.segment.buffer).toBe(true)
  expect(first.segment.isPinned).toBe(true)
})
