/**
 * Views that never change. JavaScript cannot take a view back, nor find all that were made from it, on this thread or
 * another. So memory that such a view shows is never reused: only the collector frees it.
 *
 * 1. A view is a copy by default. That is cheap for few bytes, and for a chunk that is read once.
 * 2. A block with a segment to itself is pinned once it is read a second time, or at once if the view is huge. Its views
 *    are then the shared memory itself. The pin is set before the first of them exists, by a thread that holds a
 *    reference, so whoever frees the block sees it, even if that thread has been killed.
 * 3. A pinned segment is retired when its block is freed: the heap forgets it, and leaves it as it is.
 * 4. Shared memory does not prompt the collector to run. So while too much is retired and not collected, nothing more is
 *    pinned, and each thread keeps one copy of what it reads often. So it does for wrapped memory that threads share.
 * 5. A mapped file can change or shrink, so it is never pinned. The copy that is kept of it, at once if huge, is one for all threads.
 */

import { assert } from "../base/invariant.js"
import type { Block } from "./Block.js"
import { ownedCopy } from "./copy.js"
import { makeReadOnly, readOnlyCopy } from "./readOnly.js"
import { type Segment, SOLE_BLOCK_BYTES } from "./Segment.js"

/** A larger copy always takes fresh pages from the system, so it costs more than the segment that would be retired. */
const HUGE_VIEW_BYTES = 32 * 1024 * 1024
const RETIRED_BUDGET_BYTES = 32 * 1024 * 1024
/** A kept copy outlives the young generation, and is then slow to be collected. So it is only for a block that lasts. */
const READS_BEFORE_KEEPING = 4

export const stableView = (block: Block, offset: number, sizeBytes: number): Uint8Array =>
  sizeBytes <= SOLE_BLOCK_BYTES
    ? readOnlyCopy(block.read(offset, sizeBytes))
    : makeReadOnly(largeView(block, offset, sizeBytes))

const largeView = (block: Block, offset: number, sizeBytes: number): Uint8Array => {
  if (block.isConstant) return keptInPlace(block.view(offset, sizeBytes))
  const { segment } = block
  if (segment === undefined) return ownedCopy(block.view(offset, sizeBytes))

  const reads = segment.countRead(sizeBytes, block.sizeBytes)
  if (canShare(block, segment, sizeBytes, reads > 1)) {
    assert(block.refs > 0, "whoever pins a block holds a reference to it")
    segment.pin()
    return segment.view(offset, sizeBytes)
  }
  const isKept = reads > READS_BEFORE_KEEPING || (segment.isMapping && sizeBytes > HUGE_VIEW_BYTES)
  return isKept ? keptInPlace(segment.keptCopy(offset, sizeBytes)) : segment.copy(offset, sizeBytes)
}

/** For a view that several handles have. A transfer of its buffer would take the bytes from them all. */
const keptInPlace = (view: Uint8Array): Uint8Array => {
  try {
    process.getBuiltinModule("node:worker_threads").markAsUntransferable(view.buffer)
  } catch {
    // Another runtime may not implement it.
  }
  return view
}

const canShare = (block: Block, segment: Segment, sizeBytes: number, isRepeat: boolean): boolean => {
  const isHuge = sizeBytes > HUGE_VIEW_BYTES
  if (segment.isPinned) return true
  // A simulated thread that was killed may be reading a block that its parent has freed.
  if (block.heap.isAbandoned) return false
  if (!segment.descriptor.reserved || !(isRepeat || isHuge)) return false

  // Copies of a block that is larger than all that is retired would take more memory than the budget saves.
  return block.heap.accounting.retiredBytes() < Math.max(RETIRED_BUDGET_BYTES, block.sizeBytes)
}
