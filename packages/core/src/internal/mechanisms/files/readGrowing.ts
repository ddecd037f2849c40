/** Reads into a new block of the heap. A file's size is only a hint: procfs and block devices give 0, and sysfs a page. */
import type { Block } from "../memory/Block.js"
import type { Heap } from "../memory/Heap.js"
import { DIRECT_ALIGNMENT } from "./transfer.js"

/** Some files of procfs must be read in one call, and are far smaller than this. */
const PROBE_BYTES = 256 * 1024

/** Fills `target` from `offset` bytes into the request, and gives the count, which is less only at the file's end. */
export type Fill = (offset: number, target: Uint8Array) => Promise<number>

/**
 * Reads `size` bytes, or as many as there are, and gives their block and their count. It takes memory for
 * `expectedBytes`, and more only once it has seen that the file goes on.
 */
export const readGrowing = async (
  heap: Heap,
  fill: Fill,
  size: number,
  expectedBytes: number
): Promise<[Block, number]> => {
  let capacity = Math.min(size, Math.ceil(expectedBytes / DIRECT_ALIGNMENT) * DIRECT_ALIGNMENT)
  let block = heap.allocate(capacity)
  let probe: Block | undefined

  try {
    let filled = await fill(0, block.view(0, capacity))
    while (filled === capacity && filled < size) {
      probe ??= heap.allocateUncounted(PROBE_BYTES)
      const beyond = probe.view(0, Math.min(PROBE_BYTES, size - filled))
      const found = await fill(filled, beyond)
      if (found === 0) break

      const isAll = found < beyond.length
      capacity = isAll ? filled + found : Math.min(size, 2 * (filled + found))
      const larger = heap.allocate(capacity)
      const target = larger.view(0, capacity)
      target.set(block.view(0, filled))
      target.set(beyond.subarray(0, found), filled)
      block.release()
      block = larger
      filled += found
      if (isAll) break

      filled += await fill(filled, target.subarray(filled))
    }
    return [block, filled]
  } catch (error) {
    block.release()
    throw error
  } finally {
    probe?.release()
  }
}
