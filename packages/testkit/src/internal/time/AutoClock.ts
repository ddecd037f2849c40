/**
 * The clock of `clock: "auto"`. When nothing else can run, it jumps to the next alarm.
 *
 * While real work of the test is under way, it jumps only once that much real time has passed. So a timeout does not
 * strike a real request at once, and the time never depends on how long that request took.
 */
import { asyncWith } from "@effect-pal/core/backend/layers"
import type * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { makeClock, runningClock } from "../effect3/clock.js"
import type { Steps } from "../steps/Steps.js"
import { ownTimer, RealWork } from "./RealWork.js"
import type { Time } from "./Time.js"

const POLL_MILLIS = 1
/** Enough for finalizers that outlast the layer. A fiber that was left behind must not sleep and wake for ever. */
const JUMPS_AFTER_END = 1000

interface Alarm {
  readonly dueMillis: number
  readonly ring: () => void
  readonly isUpkeep: boolean
}

const autoClocks = new WeakMap<Clock.Clock, AutoClock>()

export class AutoClock implements Time {
  readonly clock: Clock.Clock = makeClock(
    () => this.nowMillis,
    (millis) => this.sleep(millis)
  )
  readonly realWork: RealWork = new RealWork(() => this.isInStep || runningClock() === this.clock)
  /** Told whenever the steps come to rest. */
  onRest: (() => void) | undefined = undefined
  /** Of each simulation on this clock. The first also orders the fibers that wake. */
  private readonly loops: Array<Steps> = []
  /** The last is due first. */
  private readonly alarms: Array<Alarm> = []
  private awaitedAlarms = 0
  private isInStep = false
  private jumpsLeft = Number.POSITIVE_INFINITY
  /** Since when, in real time, it has been held back. */
  private heldSinceMillis: number | undefined = undefined
  private stopPolling: (() => void) | undefined = undefined

  constructor(private nowMillis: number) {
    autoClocks.set(this.clock, this)
  }

  static behind(clock: Clock.Clock): AutoClock | undefined {
    return autoClocks.get(clock)
  }

  /** On Effect 3, a Clock that a merged layer has set stays with the fiber after that layer has ended. */
  get hasEnded(): boolean {
    return Number.isFinite(this.jumpsLeft)
  }

  /** No step is ready, and no alarm that someone waits for is set. */
  get isIdle(): boolean {
    return this.awaitedAlarms === 0 && !this.isAnyBusy()
  }

  /** Returns the way to detach them. */
  attach(steps: Steps): () => void {
    const { loops } = this
    loops.push(steps)
    return () => {
      if (loops[0] !== steps) loops.splice(loops.indexOf(steps), 1)
    }
  }

  now(): number {
    return this.nowMillis
  }

  alarm(dueMillis: number, ring: () => void, isUpkeep: boolean): () => void {
    if (!Number.isFinite(dueMillis)) return () => {}

    const alarm = { dueMillis, ring, isUpkeep }
    this.alarms.splice(this.placeOf(dueMillis), 0, alarm)
    if (!isUpkeep) this.awaitedAlarms++
    return () => {
      const index = this.alarms.indexOf(alarm, this.placeOf(dueMillis))
      if (index >= 0) this.remove(index)
    }
  }

  runStep(run: () => void): void {
    this.isInStep = true
    try {
      run()
    } finally {
      this.isInStep = false
    }
  }

  atRest(): void {
    this.onRest?.()
    this.advance()
  }

  close(): void {
    this.jumpsLeft = JUMPS_AFTER_END
    this.realWork.close()
  }

  private sleep(millis: number): Effect.Effect<void> {
    return Effect.suspend(() => {
      const [steps] = this.loops
      let stop: (() => void) | undefined
      return asyncWith<void, never>(
        (resume) => {
          steps.timeline?.note("sleeps", `${millis} ms`)
          stop = steps.timer(millis, () => resume(Effect.void))
        },
        () => Effect.sync(() => stop?.())
      )
    })
  }

  private advance(): void {
    const { alarms } = this
    this.stopPolling?.()
    this.stopPolling = undefined
    if (this.isAnyBusy()) return
    if (this.awaitedAlarms === 0 || this.jumpsLeft === 0) {
      this.heldSinceMillis = undefined
      return
    }

    const { dueMillis } = alarms[alarms.length - 1]
    if (this.realWork.isUnderWay) {
      this.heldSinceMillis ??= performance.now()
      if (performance.now() - this.heldSinceMillis < dueMillis - this.nowMillis || this.realWork.isYielding) {
        this.stopPolling = ownTimer(POLL_MILLIS, () => this.advance())
        return
      }
    }

    this.heldSinceMillis = undefined
    this.jumpsLeft--
    this.nowMillis = Math.max(this.nowMillis, dueMillis)
    while (alarms.at(-1)?.dueMillis === dueMillis) this.remove(alarms.length - 1).ring()
  }

  private isAnyBusy(): boolean {
    return this.loops.some((steps) => steps.isBusy)
  }

  /** The index of the first alarm that is due no later. */
  private placeOf(dueMillis: number): number {
    let [low, high] = [0, this.alarms.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (this.alarms[middle].dueMillis > dueMillis) low = middle + 1
      else high = middle
    }
    return low
  }

  private remove(index: number): Alarm {
    const [alarm] = this.alarms.splice(index, 1)
    if (!alarm.isUpkeep) this.awaitedAlarms--
    return alarm
  }
}
