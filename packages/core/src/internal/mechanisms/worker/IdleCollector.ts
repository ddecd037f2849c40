import type { CodecBackend } from "../../backends/CodecBackend.js"
import type { Driver } from "../../backends/ThreadBackend.js"

const QUIET_MILLIS = 1000
/**
 * A thread with a large heap of its own waits longer, so that it spends about 1% of its time on this. The time that the
 * last collection took is no guide: one stall of the machine would put the next off for minutes.
 */
const WAIT_MILLIS_PER_BYTE = 100 / 2 ** 20

/**
 * Frees what a very large message or a retired segment left on a thread. The collector runs as a thread allocates, and an
 * idle one does not.
 */
export class IdleCollector {
  private stopTimer: (() => void) | undefined = undefined
  private notBeforeMillis = 0

  constructor(
    private readonly backend: CodecBackend,
    private readonly driver: Driver,
    private readonly isBusy: () => boolean,
    private readonly heapBytes: () => number
  ) {}

  request(): void {
    if (this.backend.collect === undefined) return
    this.stopTimer?.()
    const waitMillis = Math.max(QUIET_MILLIS, this.notBeforeMillis - this.driver.now())
    this.stopTimer = this.driver.timer(waitMillis, () => (this.isBusy() ? this.request() : this.collect()), true)
  }

  private collect(): void {
    this.backend.collect?.(() => {
      this.notBeforeMillis = this.driver.now() + this.heapBytes() * WAIT_MILLIS_PER_BYTE
    })
  }
}
