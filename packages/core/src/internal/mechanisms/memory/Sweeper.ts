/**
 * Gives back the memory of shared values that have ended on one thread. Only a full collection frees it, and what was decoded
 * from it, and neither a busy thread nor an idle one would see a reason for that.
 */
import type { MemoryBackend } from "../../backends/MemoryBackend.js"
import { neutralContext } from "../base/asyncContext.js"
import { addBallast } from "./ballast.js"
import type { Segment } from "./Segment.js"

/** So much is worth an idle thread's collection, and so much a busy one's. V8 allows ArrayBuffers as much. */
const IDLE_BYTES = 4 * 1024 * 1024
const BUSY_BYTES = 64 * 1024 * 1024
/** Where the pages have gone back already, only addresses are left to free. */
const BUSY_DISCARDED_BYTES = 1024 * 1024 * 1024

/** A collection that is under way, or that starts with the memory on the stack, misses it. So the outcome is looked at. */
const LOOK_MILLIS = 1000
const ATTEMPTS = 3

const after = (millis: number, callback: () => void): void =>
  void neutralContext()
    .runInAsyncScope(() => setTimeout(callback, millis))
    .unref()

export class Sweeper {
  private readonly chores: Array<() => void> = []
  private idleBytes = 0
  private busyBytes = 0

  constructor(
    private readonly backend: MemoryBackend,
    private readonly collectWhenIdle: () => void
  ) {}

  /** Does one chore in each turn of the event loop, in order. */
  later(chore: () => void): void {
    if (this.backend.isSimulated) chore()
    else if (this.chores.push(chore) === 1) after(1, this.doChore)
  }

  /** Call once nothing on this thread refers to the segment. */
  noteGarbage(segment: Segment): void {
    if (this.backend.isSimulated) return
    const { sizeBytes } = segment.descriptor
    this.idleBytes += sizeBytes
    this.busyBytes += sizeBytes
    if (this.idleBytes >= IDLE_BYTES) {
      this.idleBytes = 0
      this.collectWhenIdle()
    }
    if (this.busyBytes < (this.backend.discard === undefined ? BUSY_BYTES : BUSY_DISCARDED_BYTES)) return
    this.busyBytes = 0
    this.urgeCollector(new WeakRef(segment), ATTEMPTS)
  }

  private urgeCollector(garbage: WeakRef<Segment>, attempts: number): void {
    this.later(() => addBallast({}, Number.POSITIVE_INFINITY))
    if (attempts > 1) after(LOOK_MILLIS, () => garbage.deref() && this.urgeCollector(garbage, attempts - 1))
  }

  private readonly doChore = (): void => {
    this.chores.shift()?.()
    if (this.chores.length > 0) after(1, this.doChore)
  }
}
