/** One run of `warm` or `reload`: the errands that its caller waits for, and the first thing that went wrong. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { AnyFiber } from "#twin/fibers.js"
import { Closed } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { MAX_WARM_MILLIS } from "../../mechanisms/base/limits.js"
import { NO_TASK } from "../../mechanisms/base/taskRegistry.js"
import { disposeAll } from "../../mechanisms/memory/Handle.js"
import type { Crew, Order } from "../../mechanisms/scheduler/Executor.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import type { Step } from "../../mechanisms/transport/protocol.js"
import { withCaller } from "../base/attempt.js"
import { Notify } from "../base/Notify.js"
import { watchWait } from "../base/watchWait.js"
import { type AnyExit, Caller, checkTask, handOver } from "./Call.js"
import { Errand } from "./Errand.js"
import type { Pool } from "./Pool.js"

export class Tending {
  readonly caller: Caller
  /** The tasks, by the workers that run them. With no task, the usual kind has none. */
  readonly crews: Map<Crew, Array<Definition>> = new Map()
  private readonly pending = new Set<Errand>()
  private readonly changed = new Notify()
  private readonly cleanUps: Array<() => void> = []
  private failure: AnyExit | undefined = undefined
  private hasEnded = false

  /** Throws `InvalidArgument` or `Closed`. */
  private constructor(
    readonly pool: Pool,
    private readonly operation: string,
    tasks: ReadonlyArray<unknown>,
    private readonly fiber: AnyFiber,
    private readonly origin: Origin | undefined
  ) {
    const checked = new Set(tasks.map((task) => checkTask(`Threadpool.${operation}`, task)))
    pool.checkOpen()
    for (const task of checked.size > 0 ? checked : [NO_TASK]) {
      const crew = pool.executor.crewOf(task.isolation)
      this.crews.set(crew, [...(this.crews.get(crew) ?? []), task])
    }
    this.caller = Caller.detached(fiber)
    const onClosing = () => {
      this.fail(new Closed({ resource: "Threadpool", detail: `closed before \`${operation}\` ended` }))
      leave()
    }
    const leave = pool.depend(onClosing)
    this.cleanUps.push(leave)
  }

  static run(
    pool: Pool,
    operation: string,
    tasks: ReadonlyArray<unknown>,
    origin: Origin | undefined,
    use: (tending: Tending) => Effect.Effect<void, unknown>
  ): Effect.Effect<void, unknown> {
    return Effect.acquireUseRelease(
      withCaller((fiber) => Effect.succeed(new Tending(pool, operation, tasks, fiber, origin))),
      use,
      (tending) => Effect.sync(() => tending.end())
    )
  }

  /** Whether all the errands that it has sent have ended. */
  readonly isIdle = (): boolean => this.pending.size === 0

  /** Has `until` ask again. */
  readonly notify: () => void = this.changed.notifyAll

  get hasFailed(): boolean {
    return this.failure !== undefined
  }

  /** Runs as it ends, the last first. */
  onEnd(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp)
  }

  /** Keeps the order until it ends. */
  keep(crew: Crew, order: Order): void {
    this.onEnd(crew.keep(order))
  }

  /** The errand's failure is the caller's. */
  send(worker: Target, step: Step, task: Definition, onSuccess?: () => void): void {
    this.follow(new Errand(worker, step, this.caller, task), (errand) => {
      if (errand.hasFailed && this.failure === undefined && !this.hasEnded)
        this.failure = handOver(this.fiber, task, errand.outcome, errand.handles, this.origin)
      else disposeAll(errand.handles)
      if (errand.outcome._tag === "Success") onSuccess?.()
    })
  }

  /** For an errand whose failure comes too late to change the outcome. */
  sendAndLog(worker: Target, step: Step, task?: Definition): void {
    this.follow(new Errand(worker, step, this.caller, task), (errand) => errand.log(`failed in a ${this.operation}`))
  }

  fail(error: unknown): void {
    this.failure ??= Exit.fail(error)
    this.changed.notifyAll()
  }

  /** Fails as soon as anything has gone wrong. */
  until(isDone: () => boolean): Effect.Effect<void, unknown> {
    const isOver = () => this.failure !== undefined || isDone()
    const wait: Effect.Effect<void> = Effect.flatMap(this.changed.until(isOver), () => (isOver() ? Effect.void : wait))
    return Effect.flatMap(
      watchWait(this.pool.executor.watcher, () => `a pool to ${this.operation}`, this.origin, wait),
      () => (this.failure === undefined ? Effect.void : Effect.asVoid(this.failure))
    )
  }

  private follow(errand: Errand, onSettled: (errand: Errand) => void): void {
    this.pending.add(errand)
    errand.send(this.pool.executor, () => {
      this.pending.delete(errand)
      onSettled(errand)
      this.changed.notifyAll()
    })
  }

  /** No thread is killed for building a layer that nobody waits for any more, unless it is blocked for very long. */
  private end(): void {
    this.hasEnded = true
    for (const cleanUp of this.cleanUps.reverse()) cleanUp()
    for (const errand of this.pending) this.pool.executor.cancel(errand, MAX_WARM_MILLIS)
  }
}
