/** The clock of `clock: "auto"`. When nothing else can run, it jumps to the next alarm. */

import { present } from "@effect-pal/core/backend/base"
import { asyncWith } from "@effect-pal/core/backend/layers"
import type * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { makeClock, runningClock } from "#twin/clock.js"
import type { Steps } from "../steps/Steps.js"
import { Brake } from "./Brake.js"
import { ownImmediate, ownTimer, RealWork } from "./RealWork.js"
import type { Purpose, Time } from "./Time.js"

const POLL_MILLIS = 1
/** Enough for finalizers that outlast the layer. After that it keeps real time, or a fiber left behind would spin. */
const JUMPS_AFTER_END = 1000

interface Alarm {
  readonly dueMillis: number
  /** The Brake's time when it was set. */
  readonly heldMillis: number
  readonly ring: () => void
  readonly purpose: Purpose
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
  /** Of each simulation on this clock. The last also orders the fibers that wake. */
  private readonly loops: Array<Steps> = []
  /** The last is due first. */
  private readonly alarms: Array<Alarm> = []
  private awaitedAlarms = 0
  private isInStep = false
  private jumpsLeft = Number.POSITIVE_INFINITY
  private isFrozen = false
  /** While a request is delayed, a Promise that is waited for may be the library's own. */
  private requests = 0
  private readonly brake = new Brake(this.realWork)
  private stopWaiting: (() => void) | undefined = undefined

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

  /** The test waits for a Promise that is not the library's. */
  get awaitsPromise(): boolean {
    return this.requests === 0 && this.realWork.lastPromise !== undefined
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

  alarm(dueMillis: number, ring: () => void, purpose: Purpose): () => void {
    const requests = Number(purpose === "request")
    this.requests += requests
    if (!Number.isFinite(dueMillis)) {
      return () => {
        this.requests -= requests
      }
    }

    const alarm = { dueMillis, heldMillis: this.brake.heldMillis, ring, purpose }
    this.alarms.splice(this.placeOf(dueMillis), 0, alarm)
    if (purpose !== "upkeep") this.awaitedAlarms++
    return () => {
      const index = this.alarms.indexOf(alarm, this.placeOf(dueMillis))
      if (index < 0) return
      this.remove(index)
      if (this.stopWaiting !== undefined) this.advance()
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
    this.jumpsLeft = Math.min(this.jumpsLeft, JUMPS_AFTER_END)
    this.realWork.close()
  }

  /** For a run that nobody waits for. */
  freeze(): void {
    this.isFrozen = true
    this.close()
    this.advance()
  }

  private sleep(millis: number): Effect.Effect<void> {
    return Effect.suspend(() => {
      const steps = present(this.loops.at(-1), "the clock has a loop before anything sleeps")
      let stop: (() => void) | undefined
      return asyncWith<void, never>(
        (resume) => {
          steps.timeline?.note("sleeps", `${millis} ms`)
          stop = steps.timer(millis, () => resume(Effect.void), "sleep")
        },
        () => Effect.sync(() => stop?.())
      )
    })
  }

  /** The event loop turns first, since a chain of ticks is real work that nothing shows. */
  private advance(): void {
    this.stopWaiting?.()
    this.stopWaiting = undefined
    if (this.isAnyBusy()) return
    if (this.awaitedAlarms === 0 || this.isFrozen) this.brake.release()
    else this.stopWaiting = ownImmediate(() => this.jump())
  }

  private jump(): void {
    const { alarms, brake } = this
    if (this.isAnyBusy() || this.awaitedAlarms === 0) return this.advance()

    const { dueMillis, heldMillis } = alarms[alarms.length - 1]
    const gapMillis = dueMillis - this.nowMillis
    if (brake.holds(heldMillis, gapMillis, this.requests === 0)) {
      this.stopWaiting = ownTimer(POLL_MILLIS, () => this.jump())
    } else if (this.jumpsLeft-- > 0) {
      this.ring(dueMillis)
    } else {
      this.stopWaiting = ownTimer(gapMillis, () => this.ring(dueMillis))
    }
  }

  private ring(dueMillis: number): void {
    const { alarms } = this
    this.brake.release()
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
    if (alarm.purpose !== "upkeep") this.awaitedAlarms--
    if (alarm.purpose === "request") this.requests--
    return alarm
  }
}
