/**
 * Ends a test in which nothing can ever run again.
 *
 * It interrupts the fibers that entered the layer from outside, and leaves those that were forked inside, such as a
 * shared layer's server, to their owners. Then it breaks the waits that an interruption could not.
 */
import { type AnyFiber, interruptSoon } from "@effect-pal/core/backend/layers"
import type { FiberWatcher } from "#twin/clock.js"
import { clockOf } from "#twin/clock.js"
import { actorOf, type FiberNumbers, showActor } from "../trace/Actor.js"
import { makeReport } from "../trace/makeReport.js"
import type { Timeline } from "../trace/Timeline.js"
import type { WaitList } from "../trace/WaitList.js"
import type { AutoClock } from "./AutoClock.js"
import { ownTimer } from "./RealWork.js"

/** A source that Node does not count, such as a timer from before the layer, has this many looks to call back. */
const QUIET_LOOKS = 10
const LOOK_MILLIS = 100
/** For a replay, which is run many times over. */
const HASTY_QUIET_LOOKS = 2
const HASTY_LOOK_MILLIS = 1
/** A finalizer may wait again each time that its wait is broken. */
const MAX_BREAKS = 8

export interface HangOptions {
  readonly isHasty: boolean
  readonly numbers: FiberNumbers
  readonly waits: WaitList
  readonly timeline: Timeline | undefined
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
  /** Of each fiber that was forked on the clock and has not ended. */
  private readonly parents = new Map<AnyFiber, AnyFiber>()
  private lastFiber: AnyFiber | undefined = undefined
  private hasStirred = false
  private quietLooks = 0
  private breaks = 0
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

  forked(fiber: AnyFiber, parent: AnyFiber): void {
    this.known.add(fiber)
    this.parents.set(fiber, parent)
    fiber.addObserver(() => this.parents.delete(fiber))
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
    const isAtRest = !this.hasStirred && time.isIdle
    const isStill = isAtRest && !time.realWork.mayCallBack
    const isQuiet = isStill && !time.awaitsPromise
    this.hasStirred = this.isLooking = false
    // Real work that wakes no fiber, such as a runner's, only holds the count up.
    this.quietLooks = isAtRest ? this.quietLooks + Number(isQuiet) : 0

    const fibers = [...this.entered].filter((fiber) => clockOf(fiber) === time.clock)
    if (this.hang !== undefined) {
      if (isAtRest && !time.realWork.isUnderWay) this.escalate(this.hang)
      else this.lookLater(true)
    } else if (fibers.length === 0) return
    else if (isQuiet && this.quietLooks >= (options.isHasty ? HASTY_QUIET_LOOKS : QUIET_LOOKS)) this.declare(fibers)
    // A Promise that nothing can settle lets the process exit, as it would with no simulation.
    else this.lookLater(!isStill || isQuiet)
  }

  private declare(fibers: ReadonlyArray<AnyFiber>): void {
    const { numbers, onHang, waits } = this.options
    this.hang = makeReport("Hang", "Nothing can ever run again:", [
      ...waits.describe(numbers),
      ...this.describeOthers(fibers)
    ])
    onHang(this.hang)

    let left = fibers.length
    for (const fiber of fibers) {
      fiber.addObserver(() => {
        if (--left === 0) this.outlast()
      })
      interruptSoon(fiber)
    }
    this.lookLater(true)
  }

  /** Those that are in one of Effect's own waits. One that has children most likely waits for them. */
  private describeOthers(entered: ReadonlyArray<AnyFiber>): Array<string> {
    const { numbers, timeline, waits } = this.options
    const withChildren = new Set(this.parents.values())
    const stuck = [...entered, ...this.parents.keys()].filter((fiber) => !waits.has(fiber))
    const leaves = stuck.filter((fiber) => !withChildren.has(fiber) || entered.includes(fiber))

    return leaves.map((fiber) => {
      const actor = numbers.renumber(actorOf(fiber))
      const last = timeline?.lastDeedOf(actor)
      const since = last === undefined ? "" : `. Its last step: ${last}`
      return `${showActor(actor)} waits for another fiber, or for a Deferred, a Queue or the like${since}`
    })
  }

  private escalate(hang: Error): void {
    if (this.breaks++ < MAX_BREAKS && this.options.waits.breakUninterruptible(hang)) return this.lookLater(true)

    // Those that are left cannot be ended, and must not be reported again.
    this.entered.clear()
    this.outlast()
  }

  private outlast(): void {
    const { hang } = this
    if (hang === undefined || this.isClosed) return
    this.hang = undefined
    this.quietLooks = this.breaks = 0
    this.options.onOutlasted(hang)
  }
}
