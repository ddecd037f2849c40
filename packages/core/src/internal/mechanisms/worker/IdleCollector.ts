import type { CodecBackend } from "../../backends/CodecBackend.js"
import type { Driver } from "../../backends/ThreadBackend.js"

const QUIET_MILLIS = 1000
/** A thread with a large heap of its own waits longer, so that it spends at most 1% of its time on this. */
const WAIT_FACTOR = 100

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
    private readonly isBusy: () => boolean
  ) {}

  request(): void {
    if (this.backend.collect === undefined) return
    this.stopTimer?.()
    const waitMillis = Math.max(QUIET_MILLIS, this.notBeforeMillis - this.driver.now())
    this.stopTimer = this.driver.timer(waitMillis, () => (this.isBusy() ? this.request() : this.collect()))
  }

  private collect(): void {
    const startMillis = this.driver.now()
    this.backend.collect!(() => {
      this.notBeforeMillis = startMillis + (this.driver.now() - startMillis) * WAIT_FACTOR
    })
  }
}
