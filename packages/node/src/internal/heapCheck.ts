/**
 * V8 lets one large object into its young generation whatever the heap limit is, and aborts at the next collection. A
 * child process looks for that as a call ends, so that the call which made the object is the one to fail.
 */
import { writeSync } from "node:fs"

/** Filling more than the young generation holds takes longer than this. */
const GAP_MILLIS = 1
/** Of an array that the young generation has no room for, beside another large object. */
const DECOY_ITEMS = 2 ** 19

export const makeHeapCheck = (limitMiB: number): (() => void) => {
  const v8 = process.getBuiltinModule("node:v8")
  const limitBytes = limitMiB * 2 ** 20
  let nextMillis = 0
  return () => {
    if (performance.now() < nextMillis) return
    nextMillis = performance.now() + GAP_MILLIS
    const { heap_size_limit, used_heap_size } = v8.getHeapStatistics()
    if (used_heap_size <= heap_size_limit) return

    const young = v8.getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_large_object_space")
    // Otherwise garbage may be to blame, which the collection that this brings on will tell.
    if ((young?.space_used_size ?? 0) <= limitBytes) return void new Array(DECOY_ITEMS)
    writeSync(2, "JavaScript heap out of memory: one object is larger than heapLimitMiB\n")
    process.abort()
  }
}
