/**
 * The simulation's event loop. Everything that a real system does in the background is a step here, and the order
 * picks which ready step goes next.
 *
 * A step runs only when every fiber has stopped, and before the real event loop gets a turn. So the choice is among
 * all that the program has started, and no real timer can get in between, not even the one TestClock waits on.
 */

import { neutralContext } from "@effect-pal/core/backend/thread"
import { pause } from "#twin/runtime.js"
import { mix } from "../Random.js"
import { ownTimer } from "../time/RealWork.js"
import type { Purpose, Time } from "../time/Time.js"
import type { Recorder } from "../trace/Recorder.js"
import { type Order, Step } from "./Order.js"

/** After this many steps the real event loop gets a turn, so that a test's timeout can end a program that never rests. */
const STEPS_PER_TURN = 20_000

/** How long, in real time, a deadline waits for someone to move the clock. */
const STANDSTILL_MILLIS = 1000

const resolved = Promise.resolve()
const afterTick = (run: () => void) => () => process.nextTick(run)

interface Timer {
  readonly dueMillis: number
  readonly purpose: Purpose
  readonly step: Step
  /** Set once the clock knows of it. */
  stop: (() => void) | undefined
}

export class Steps {
  /** False once it has come to rest, when nothing is left but timers. */
  isBusy = false
  private readonly whenIdle = new Set<Step>()
  private readonly timers = new Set<Timer>()
  /** Most timers are cancelled before the simulation next rests, so the clock hears of them only then. */
  private readonly unstarted = new Set<Timer>()
  private turn = 0
  /** How many steps the last one has led to. */
  private offspring = 0
  private readonly runNext = this.runStep.bind(this)
  /** A tick that is queued from a microtask runs once the microtask queue is empty. */
  private readonly afterMicrotasks = afterTick(this.runNext)

  constructor(
    readonly time: Time,
    private readonly order: Order,
    /** Only in a replay. */
    readonly timeline: Recorder | undefined,
    private lastId: number
  ) {}

  now(): number {
    return this.time.now()
  }

  add(run: () => void): void {
    this.makeReady(this.makeStep(run))
  }

  /** Runs when no other step is ready. Returns the way to cancel it. */
  idle(run: () => void): () => void {
    const step = this.makeStep(run)
    this.whenIdle.add(step)
    this.schedule()
    return () => void this.whenIdle.delete(step)
  }

  /** A timer of no length means "once nothing else can happen". Returns the way to cancel it. */
  timer(millis: number, callback: () => void, purpose: Purpose = "request"): () => void {
    if (millis <= 0) return this.idle(callback)

    const step = this.makeStep(() => {
      if (this.timers.delete(timer)) callback()
    })
    const timer: Timer = { dueMillis: this.now() + millis, purpose, step, stop: undefined }
    this.timers.add(timer)
    this.unstarted.add(timer)
    this.schedule()
    return () => this.cancel(timer)
  }

  /** As a layer ends, nobody may be left to move a TestClock. So this timer also fires once neither that nor a step moves. */
  deadline(millis: number, callback: () => void): () => void {
    if (!this.time.isManual) return this.timer(millis, callback, "timeout")
    const stop = () => {
      stopTimer()
      stopLooking()
    }
    const fire = () => {
      stop()
      callback()
    }
    const lookLater = (): (() => void) => {
      const [turn, sinceMillis] = [this.turn, this.now()]
      return ownTimer(STANDSTILL_MILLIS, () => {
        if (this.turn === turn && this.now() === sinceMillis) stopLooking = this.idle(fire)
        else stopLooking = lookLater()
      })
    }
    const stopTimer = this.timer(millis, fire, "timeout")
    let stopLooking = lookLater()
    return stop
  }

  /** A fiber may outlast the layer, and must still wake. */
  close(): void {
    for (const timer of this.timers) if (timer.purpose !== "sleep") this.cancel(timer)
  }

  private makeStep(run: () => void): Step {
    return new Step(run, mix(this.lastId, ++this.offspring), this.timeline?.actor())
  }

  private makeReady(step: Step): void {
    this.order.add(step, this.turn)
    this.schedule()
  }

  private cancel(timer: Timer): void {
    this.unstarted.delete(timer)
    if (this.timers.delete(timer)) timer.stop?.()
  }

  private schedule(): void {
    if (this.isBusy) return
    this.isBusy = true
    // A step may be anyone's, and a task on a real thread sees no caller's async context.
    neutralContext().runInAsyncScope(() => this.requestTurn())
  }

  private requestTurn(): void {
    if (++this.turn % STEPS_PER_TURN === 0) pause(this.runNext)
    else resolved.then(this.afterMicrotasks)
  }

  private runStep(): void {
    const step = this.order.take(this.turn) ?? this.takeIdle()
    if (step === undefined) return this.rest()

    this.requestTurn()
    this.lastId = step.id
    this.offspring = 0
    this.timeline?.enter(step.actor)
    this.time.runStep(step.run)
  }

  private takeIdle(): Step | undefined {
    const [step] = this.whenIdle
    this.whenIdle.delete(step)
    return step
  }

  private rest(): void {
    this.isBusy = false
    for (const timer of this.unstarted) {
      this.unstarted.delete(timer)
      timer.stop = this.time.alarm(timer.dueMillis, () => this.makeReady(timer.step), timer.purpose)
    }
    this.time.atRest()
  }
}
