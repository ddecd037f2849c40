/** The parent's part in waking threads for jobs that any of them may run. `IdleSet` has the rules. */
import type { Driver } from "../../../backends/ThreadBackend.js"
import type { IdleSet } from "./IdleSet.js"

const WAKE_GAP_MILLIS = 0.3
const RELIEF_MILLIS = 2

export class Waker {
  private lastWoken = -1
  private lastWakeMillis = 0
  private owesWake = false
  private stopRelief: (() => void) | undefined = undefined

  constructor(
    private readonly idleSet: IdleSet,
    private readonly driver: Driver,
    private readonly hasWork: () => boolean
  ) {}

  /**
   * A thread that is asleep again so soon shares a processor with this one, and waking it for each job would cost far more
   * than the jobs. It looks again by itself within a millisecond, and `payWake` wakes it at the end of this turn.
   */
  onPublished(): void {
    const { driver, idleSet } = this
    const seat = idleSet.nextToWake
    if (seat < 0) return idleSet.wakeSharing()
    this.owesWake =
      seat === this.lastWoken && driver.isConcurrent && driver.now() < this.lastWakeMillis + WAKE_GAP_MILLIS
    if (this.owesWake) return
    idleSet.wakeOne()
    this.lastWoken = seat
    this.lastWakeMillis = driver.now()
  }

  /** The job may have been in the way of one that a sharing thread would take. */
  onRevoked(): void {
    this.idleSet.wakeSharing()
  }

  payWake(): void {
    if (this.owesWake) this.idleSet.wakeOne()
    this.owesWake = false
  }

  /** Before the parent sleeps. The thread that is woken may be busy on its event loop, so another follows if work waits. */
  relieve(): void {
    const { idleSet } = this
    idleSet.relieve()
    idleSet.wakeSharing()
    if (this.stopRelief !== undefined || idleSet.parked.first < 0) return
    this.stopRelief = this.driver.timer(RELIEF_MILLIS, () => {
      this.stopRelief = undefined
      if (!this.hasWork()) return
      idleSet.dismissSearcher()
      this.relieve()
    })
  }

  stop(): void {
    this.stopRelief?.()
  }
}
