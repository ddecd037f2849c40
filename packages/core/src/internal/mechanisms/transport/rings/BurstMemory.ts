import type { Driver } from "../../../backends/ThreadBackend.js"
import type { Heap } from "../../memory/Heap.js"

/** A smaller input's block is among the spares that a heap always keeps. */
const LARGE_INPUT_BYTES = 512 * 1024
const QUIET_MILLIS = 5000

/** Keeps the blocks of large inputs for reuse while such inputs keep coming, since new pages cost more than the copy. */
export class BurstMemory {
  private lastMillis = 0
  private stopTimer: (() => void) | undefined = undefined

  constructor(
    private readonly heap: Heap,
    private readonly driver: Driver,
    private readonly onReleased: () => void
  ) {}

  /** Call for each input. */
  note(sizeBytes: number): void {
    if (sizeBytes < LARGE_INPUT_BYTES || !this.driver.isConcurrent) return
    this.lastMillis = this.driver.now()
    if (this.stopTimer !== undefined) return
    this.heap.allocator.beginBurst()
    this.watch(QUIET_MILLIS)
  }

  release(): void {
    if (this.stopTimer === undefined) return
    this.stopTimer()
    this.stopTimer = undefined
    this.heap.allocator.endBurst()
  }

  private watch(millis: number): void {
    const look = () => {
      const leftMillis = this.lastMillis + QUIET_MILLIS - this.driver.now()
      if (leftMillis > 0) return this.watch(leftMillis)
      this.release()
      this.onReleased()
    }
    this.stopTimer = this.driver.timer(millis, look, true)
  }
}
