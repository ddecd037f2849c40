/** Runs the tasks that return an Effect or a Stream, with the thread's services and each task's own Layer. */

import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as Tracer from "effect/Tracer"
import { PACKAGE } from "#twin/base/packageName.js"
import { withEnvProvider, withRemoteProvider } from "#twin/callerConfig.js"
import { effectTypes, provideLateTypes, unshared } from "#twin/effectTypes.js"
import { currentRunFork, type ForkWith, makeFiberLocal, type RunFork } from "#twin/fibers.js"
import { lateTypes } from "#twin/lateTypes.js"
import { callback, interruptSoon } from "#twin/suspension.js"
import { forwardMetrics } from "#twin/taskMetrics.js"
import { withLogger, withMinimumLevel } from "#twin/telemetry.js"
import { fromWire, toWire } from "#twin/wireCause.js"
import { ExecutionEngine } from "../../../ExecutionEngine.js"
import type { Definition } from "../../backends/Definition.js"
import type { Platform } from "../../backends/Platform.js"
import { isPalError } from "../../mechanisms/base/errorClasses.js"
import { Flag, type Step, type WireCause } from "../../mechanisms/transport/protocol.js"
import type { CallerRequest } from "../../mechanisms/transport/wireRequests.js"
import type { ChunkSender } from "../../mechanisms/worker/ChunkSender.js"
import type { EffectSupport, Invoker } from "../../mechanisms/worker/Invoker.js"
import type { Runner } from "../../mechanisms/worker/Runner.js"
import type { RunningJob } from "../../mechanisms/worker/RunningJob.js"
import { holderOf } from "../base/scopes.js"
import { makeBuffers } from "../buffers/service.js"
import { makeEngineServices } from "../engine/aggregate.js"
import { forwardingLogger, forwardingTracer, type Outlet } from "./forwardTelemetry.js"
import { MetricBatch } from "./MetricBatch.js"
import { decodePart, encodePart } from "./schemas.js"
import { type Build, TaskLayers } from "./TaskLayers.js"

// A child reads its input at once, and the simulation cannot wait for a real import.
provideLateTypes(lateTypes)

const jobOfFiber = makeFiberLocal<RunningJob>(`${PACKAGE}/job`)

/** What the job's caller answers. */
const ask = ({ host, id }: RunningJob, request: CallerRequest): Effect.Effect<unknown, unknown> =>
  callback<unknown, unknown>((resume) =>
    host.parent.ask(id, request, (answer) =>
      resume("cause" in answer ? Effect.failCause(fromWire(answer.cause)) : Effect.succeed(answer.value))
    )
  )

const causeToWire = (task: Definition, cause: Cause.Cause<unknown>): WireCause =>
  toWire(cause, (value) => {
    if (task.error !== undefined && isPalError(value)) return { kind: "Refuse", value }
    try {
      return { kind: "Fail", value: encodePart(task, "error", value) }
    } catch (mismatch) {
      return { kind: "Refuse", value: mismatch }
    }
  }) ?? { kind: "Interrupt" }

/** With the span and the log annotations of the job's caller. */
const asCaller = <A, E, R>({ input }: RunningJob, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => {
  const { callerAnnotations, callerSpan } = input
  const traced = callerSpan === undefined ? effect : Effect.withParentSpan(effect, Tracer.externalSpan(callerSpan))
  return callerAnnotations === undefined ? traced : Effect.annotateLogs(traced, callerAnnotations)
}

const drain = (
  chunks: ChunkSender,
  stream: Stream.Stream<unknown, unknown>,
  scope: Scope.Scope
): Effect.Effect<void, unknown> => {
  const credit = callback((resume) => chunks.whenAllowed(() => resume(Effect.void)))
  const { items } = holderOf(scope)
  return Stream.runForEachWhile(Stream.chunks(stream), (chunk) =>
    chunk.length === 0 ? Effect.succeed(true) : Effect.map(credit, () => chunks.send(chunk, items))
  )
}

class Effects implements EffectSupport {
  readonly dataTypes = effectTypes
  readonly currentJob = jobOfFiber.current
  private readonly layers: TaskLayers

  constructor(
    private readonly runFork: RunFork<never>,
    private readonly forkWithJob: ForkWith<RunningJob>,
    private readonly scope: Scope.CloseableScope,
    private readonly runner: Runner,
    private readonly metrics: MetricBatch
  ) {
    this.layers = new TaskLayers(scope, runFork)
  }

  flush(): void {
    this.metrics.flush()
  }

  echo(value: unknown): object {
    return Effect.gen(function* () {
      return yield* Effect.map(Effect.scope, () => value)
    })
  }

  decodeInput(task: Definition, input: unknown): unknown {
    return task.input === undefined ? unshared(input) : decodePart(task, "input", input)
  }

  encodeResult(task: Definition, result: unknown): unknown {
    return encodePart(task, "result", result)
  }

  run(invoker: Invoker, program: object, chunks: ChunkSender | undefined): void {
    const { job, task } = invoker
    const layer = task.isBuiltIn ? Layer.empty : task.layer
    const build = layer && this.build((job.flags & Flag.OwnLayers) === 0 ? "serving" : "leased", layer, job)
    if (build !== undefined) build.users++
    const body = (scope: Scope.Scope) => {
      const effect =
        chunks !== undefined
          ? drain(chunks, program as Stream.Stream<unknown, unknown>, scope)
          : Effect.map(program as Effect.Effect<unknown, unknown>, (result) => invoker.accept(result))
      const traced = asCaller(job, effect)
      // Each `provide` copies the fiber's services. The layer's come last, since they may have a log level of their own.
      const provide = (built: Context.Context<never>) => Effect.provide(traced, Context.add(built, Scope.Scope, scope))
      const provided = build === undefined ? Scope.extend(traced, scope) : Effect.flatMap(build.services, provide)
      return withMinimumLevel(provided, job.flags & Flag.LogLevel)
    }
    // The outcome is written while the task's Scope is open, because it may hold handles that the Scope owns.
    const whole = Effect.uninterruptibleMask((restore) =>
      Effect.gen(function* () {
        const scope = yield* Scope.make()
        const exit = yield* Effect.exit(restore(body(scope)))
        if (exit._tag === "Failure") job.fail(causeToWire(task, exit.cause))
        const closed = yield* Effect.exit(Scope.close(scope, exit))
        if (closed._tag === "Failure") {
          job.fail(
            causeToWire(task, exit._tag === "Failure" ? Cause.sequential(exit.cause, closed.cause) : closed.cause)
          )
        }
      })
    )
    const fiber = this.forkFor(job, whole)
    job.cancellation.listener = () => interruptSoon(fiber)
    if (job.cancelled) interruptSoon(fiber)
    // A batch of synchronous Effects would otherwise nest one call for each input.
    fiber.addObserver(() =>
      queueMicrotask(() => {
        build?.leave()
        invoker.proceed()
      })
    )
  }

  runErrand(job: RunningJob, step: Step, task: Definition, onDone: () => void): void {
    this.forkFor(job, asCaller(job, this.takeStep(job, step, task.layer))).addObserver((exit) => {
      if (exit._tag === "Failure") job.fail(causeToWire(task, exit.cause))
      queueMicrotask(onDone)
    })
  }

  close(onClosed: () => void): void {
    this.runFork(
      Effect.ensuring(this.layers.close(), Scope.close(this.scope, Exit.void)).pipe(
        Effect.catchAllCause((cause) => Effect.logError("A thread's tear-down failed", cause))
      )
    ).addObserver(() => {
      this.flush()
      onClosed()
    })
  }

  /** What the fiber reports goes to the job's caller, and it reads that caller's Config. */
  private forkFor<A, E>(job: RunningJob, effect: Effect.Effect<A, E>): Fiber.RuntimeFiber<A, E> {
    const configured =
      (job.flags & Flag.Configured) === 0
        ? effect
        : withRemoteProvider(effect, (question) => ask(job, { kind: "Config", question }))
    return this.forkWithJob(configured, job, (step) => this.runner.tracker.run(job, step))
  }

  private build(set: "serving" | "staged" | "leased", layer: object, job: RunningJob): Build {
    return this.layers.get(set, layer, (effect) => this.forkFor(job, effect))
  }

  /** What changes which layers there are is done at once, so that errands keep their order. */
  private takeStep(job: RunningJob, step: Step, layer: object | undefined): Effect.Effect<unknown, unknown> {
    const { layers } = this
    if (step === "Commit") return layers.commit()
    if (step === "Discard") return layers.discard()
    if (step === "Vacate" || step === "Abandon") return layers.endLease(step === "Vacate")
    if (layer === undefined) return Effect.void

    const build = this.build(step === "Stage" ? "staged" : "serving", layer, job)
    build.users++
    build.fiber.addObserver(() => queueMicrotask(() => build.leave()))
    return build.services
  }
}

/** What a layer family adds to the Effects of a thread. */
export interface EffectOptions {
  readonly platform: Effect.Effect<Platform, unknown, Scope.Scope>
  /** Adds Effect's FileSystem and Path. */
  withFileSystem(services: Context.Context<never>): Effect.Effect<Context.Context<never>>
  /** For a simulated thread, which has its caller's modules and environment, and needs the simulation's Clock. */
  readonly simulated?: {
    readonly env: Readonly<Record<string, string>> | undefined
    around<A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E>
  }
}

export const makeEffectSupport = (runner: Runner, options: EffectOptions): Promise<EffectSupport> => {
  const { line, parent } = runner
  const { platform, simulated } = options
  const currentJob = () => jobOfFiber.current() ?? runner.current
  const currentOutlet = (): Outlet => {
    const job = currentJob()
    // Once the job has ended its records go to the engine's loggers, which have none of its annotations.
    const inherited = job?.hasEnded === false ? job.input.callerAnnotations : undefined
    return { send: (record) => parent.ask(job?.id ?? 0, record), inherited }
  }
  const metrics = new MetricBatch((job, request) => parent.ask(job, request))

  let make: Effect.Effect<EffectSupport, unknown> = Effect.gen(function* () {
    const scope = yield* Scope.make()
    const services = yield* Scope.extend(makeEngineServices(makeBuffers(line.route.heap), platform, {}), scope)
    const context = yield* options.withFileSystem(Context.omit(ExecutionEngine)(services))
    const runFork = yield* Effect.provide(currentRunFork(), context)
    const forkWithJob = yield* Effect.provide(jobOfFiber.forker, context)
    return new Effects(runFork, forkWithJob, scope, runner, metrics)
  })
  make = Effect.withTracer(withLogger(make, forwardingLogger(currentOutlet)), forwardingTracer(currentOutlet))
  make = forwardMetrics(make, (series, update) => metrics.add(currentJob()?.id ?? 0, series, update), !!simulated)
  if (simulated?.env !== undefined) make = withEnvProvider(make, simulated.env)
  return Effect.runPromise(simulated?.around(make) ?? make)
}
