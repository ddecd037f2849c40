/**
 * The simulation's event loop. Everything that a real system does in the background is a step here, and the seed
 * picks which ready step goes next.
 *
 * A step runs only when every fiber has stopped, and before the real event loop gets a turn. So the choice is among
 * all that the program has started, and no real timer can get in between, not even the one TestClock waits on.
 */

import { interruptSoon } from "@effect-pal/core/backend/layers"
import { neutralContext } from "@effect-pal/core/backend/thread"
import type * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { pause } from "./effect3/runtime.js"
import type { Random } from "./Random.js"

/** After this many steps the real event loop gets a turn, so that a test's timeout can end a program that never rests. */
const STEPS_PER_TURN = 20_000
/** Even choices would hardly ever let one request fall far behind another, so one step in so many is held back. */
const LATE_ONE_IN = 16
const MAX_LATE_STEPS = 64

interface Timer {
  readonly dueMillis: number
  readonly callback: () => void
  sleep: Fiber.RuntimeFiber<void> | undefined
}

export class Steps {
  private readonly ready: Array<() => void> = []
  /** In the order in which they become ready, which they also do when nothing else is. */
  private readonly late: Array<{ readonly dueCount: number; readonly step: () => void }> = []
  private readonly whenIdle = new Set<() => void>()
  private readonly timers = new Set<Timer>()
  private scheduled = false
  private count = 0

  constructor(
    readonly clock: Clock.Clock,
    private readonly random: Random
  ) {}

  now(): number {
    return this.clock.unsafeCurrentTimeMillis()
  }

  add(step: () => void): void {
    const { late, random } = this
    if (random.below(LATE_ONE_IN) > 0) this.ready.push(step)
    else {
      const dueCount = this.count + random.below(MAX_LATE_STEPS)
      late.splice(late.findLastIndex((other) => other.dueCount <= dueCount) + 1, 0, { dueCount, step })
    }
    this.schedule()
  }

  /** Runs when no other step is ready. Returns the way to cancel it. */
  idle(step: () => void): () => void {
    const entry = () => step()
    this.whenIdle.add(entry)
    this.schedule()
    return () => void this.whenIdle.delete(entry)
  }

  /** A timer of no length means "once nothing else can happen". Returns the way to cancel it. */
  timer(millis: number, callback: () => void): () => void {
    if (millis <= 0) return this.idle(callback)
    const timer: Timer = { dueMillis: this.now() + millis, callback, sleep: undefined }
    this.timers.add(timer)
    this.schedule()
    return () => this.cancel(timer)
  }

  close(): void {
    for (const timer of this.timers) this.cancel(timer)
  }

  private cancel(timer: Timer): void {
    if (this.timers.delete(timer) && timer.sleep !== undefined) interruptSoon(timer.sleep)
  }

  private schedule(): void {
    if (this.scheduled) return
    this.scheduled = true
    // A step may be anyone's, and a task on a real thread sees no caller's async context.
    neutralContext().runInAsyncScope(() => {
      if (++this.count % STEPS_PER_TURN === 0) pause(this.step)
      else queueMicrotask(this.afterMicrotasks)
    })
  }

  /** A tick that is queued from a microtask runs once the microtask queue is empty. */
  private readonly afterMicrotasks = (): void => process.nextTick(this.step)

  private readonly step = (): void => {
    this.scheduled = false
    const next = this.takeReady() ?? this.takeIdle()
    if (next === undefined) return this.startTimers()
    this.schedule()
    next()
  }

  private takeReady(): (() => void) | undefined {
    const { late, ready } = this
    while (late.length > 0 && (ready.length === 0 || late[0].dueCount <= this.count)) ready.push(late.shift()!.step)
    if (ready.length <= 1) return ready.pop()
    const index = this.random.below(ready.length)
    const step = ready[index]
    ready[index] = ready[ready.length - 1]
    ready.pop()
    return step
  }

  private takeIdle(): (() => void) | undefined {
    const [step] = this.whenIdle
    this.whenIdle.delete(step)
    return step
  }

  /** Most timers are cancelled before the simulation next rests, so the Clock hears of them only then. */
  private startTimers(): void {
    for (const timer of this.timers) {
      if (timer.sleep !== undefined) continue
      timer.sleep = Effect.runFork(this.clock.sleep(Duration.millis(timer.dueMillis - this.now())))
      timer.sleep.addObserver(() =>
        this.add(() => {
          if (this.timers.delete(timer)) timer.callback()
        })
      )
    }
  }
}
