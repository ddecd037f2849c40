/**
 * Ends a test in which nothing can ever run again.
 *
 * It interrupts the fibers that entered the layer from outside, and leaves those that were forked inside, such as a
 * shared layer's server, to their owners. Then it breaks the waits that an interruption could not.
 */
import { type AnyFiber, interruptSoon } from "@effect-pal/core/backend/layers"
import type { FiberWatcher } from "../effect3/clock.js"
import { clockOf } from "../effect3/clock.js"
import { actorOf, type FiberNumbers } from "../trace/Actor.js"
import { makeReport } from "../trace/makeReport.js"
import type { WaitList } from "../trace/WaitList.js"
import type { AutoClock } from "./AutoClock.js"
import { ownTimer } from "./RealWork.js"

/** A source that Node does not count, such as a timer from before the layer, has this many looks to call back. */
const QUIET_LOOKS = 10
const LOOK_MILLIS = 100
/** For a replay, which is run many times over. */
const HASTY_QUIET_LOOKS = 2
const HASTY_LOOK_MILLIS = 1

export interface HangOptions {
  readonly isHasty: boolean
  readonly numbers: FiberNumbers
  readonly waits: WaitList
  /** Told of a hang before any fiber is interrupted. */
  onHang(hang: Error): void
  /** Told of a hang that the layer has outlasted, and so cannot report as it ends. */
  onOutlasted(hang: Error): void
}

export class HangWatch implements FiberWatcher {
  /** The first that was found, until it is reported. */
  hang: Error | undefined = undefined
  private readonly known = new WeakSet<AnyFiber>()
  private readonly entered = new Set<AnyFiber>()
  private lastFiber: AnyFiber | undefined = undefined
  private hasStirred = false
  private quietLooks = 0
  private stopTimer: (() => void) | undefined = undefined
  /** The next look is set, and keeps the process alive. */
  private isLooking = false
  private isClosed = false

  constructor(
    private readonly time: AutoClock,
    private readonly options: HangOptions
  ) {
    time.onRest = () => this.stir()
  }

  forked(fiber: AnyFiber): void {
    this.known.add(fiber)
  }

  running(fiber: AnyFiber): void {
    this.stir()
    if (fiber === this.lastFiber) return
    this.lastFiber = fiber
    if (this.known.has(fiber)) return

    this.known.add(fiber)
    this.entered.add(fiber)
    fiber.addObserver(() => this.entered.delete(fiber))
  }

  close(): void {
    this.isClosed = true
    this.stopTimer?.()
  }

  private stir(): void {
    this.hasStirred = true
    if (!this.isLooking) this.lookLater(true)
  }

  private lookLater(keepsAlive: boolean): void {
    if (this.isClosed) return
    this.stopTimer?.()
    this.isLooking = keepsAlive
    this.stopTimer = ownTimer(this.options.isHasty ? HASTY_LOOK_MILLIS : LOOK_MILLIS, () => this.look(), keepsAlive)
  }

  private look(): void {
    const { options, time } = this
    const isStill = !this.hasStirred && time.isIdle && !time.realWork.mayCallBack
    this.hasStirred = this.isLooking = false
    this.quietLooks = isStill && !time.realWork.awaitsPromise ? this.quietLooks + 1 : 0

    const fibers = [...this.entered].filter((fiber) => clockOf(fiber) === time.clock)
    if (this.hang !== undefined && isStill) this.escalate(this.hang)
    else if (fibers.length === 0 && this.hang === undefined) return
    else if (this.quietLooks >= (options.isHasty ? HASTY_QUIET_LOOKS : QUIET_LOOKS)) this.declare(fibers)
    // A Promise that nothing can settle lets the process exit, as it would with no simulation.
    else this.lookLater(!isStill || this.quietLooks > 0)
  }

  private declare(fibers: ReadonlyArray<AnyFiber>): void {
    const { numbers, onHang, waits } = this.options
    const others = fibers
      .filter((fiber) => !waits.has(fiber))
      .map((fiber) => `${numbers.name(actorOf(fiber))} waits for another fiber, or for a Deferred, a Queue or the like`)
    this.hang = makeReport("Hang", "Nothing can ever run again:", [...waits.describe(numbers), ...others])
    onHang(this.hang)

    for (const fiber of fibers) interruptSoon(fiber)
    this.lookLater(true)
  }

  private escalate(hang: Error): void {
    const { onOutlasted, waits } = this.options
    if (waits.breakUninterruptible(hang)) return this.lookLater(true)

    this.hang = undefined
    this.quietLooks = 0
    // Those that are left cannot be ended, and must not be reported again.
    this.entered.clear()
    onOutlasted(hang)
  }
}
