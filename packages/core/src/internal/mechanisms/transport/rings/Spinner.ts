import type { Driver } from "../../../backends/ThreadBackend.js"

const MAX_SKIPS = 64
/** The other side may have gone to sleep too, so a spin that follows a failure must outlast its waking. */
const RETRY_FACTOR = 4

/**
 * Decides whether to poll before sleeping. Polling is far cheaper than being woken if the other side has a processor,
 * and only keeps it from running if it has none. So after each spin in vain, more are skipped.
 */
export class Spinner {
  private failures = 0
  private skips = 0

  constructor(
    private readonly driver: Driver,
    private readonly spinMillis: number = driver.spinMillis
  ) {}

  /** The time until which to poll, or 0 to sleep at once. */
  start(): number {
    const { driver, spinMillis } = this
    if (spinMillis === 0 || (this.skips > 0 && this.skips--)) return 0
    return driver.now() + spinMillis * (this.failures > 0 ? RETRY_FACTOR : 1)
  }

  /** Polls without letting the event loop turn. False if the time ran out, or this spin is skipped. */
  until(isReady: () => boolean): boolean {
    const end = this.start()
    if (end === 0) return false
    do {
      for (let round = 0; round < 16; round++) {
        if (!isReady()) continue
        this.succeeded()
        return true
      }
    } while (this.driver.now() < end)
    this.failed()
    return false
  }

  succeeded(): void {
    this.failures = 0
  }

  failed(): void {
    this.skips = Math.min(MAX_SKIPS, 2 ** this.failures++ - 1)
  }
}
