/** Puts a Scheduler on each transport. A worker's stray logs and errors go to the loggers of whoever made it. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { effectTypes as dataTypes } from "#twin/effectTypes.js"
import { settingsOf } from "#twin/fibers.js"
import { withFiber } from "#twin/suspension.js"
import type { Isolation } from "../../backends/Definition.js"
import type { Platform } from "../../backends/Platform.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { type AsyncContext, neutralContext } from "../../mechanisms/base/asyncContext.js"
import { Mixed } from "../../mechanisms/scheduler/Mixed.js"
import { Scheduler, type SchedulerOptions } from "../../mechanisms/scheduler/Scheduler.js"
import { PipeTransport } from "../../mechanisms/transport/pipe/PipeTransport.js"
import { type RingOptions, RingTransport } from "../../mechanisms/transport/rings/RingTransport.js"
import { waitFor } from "../base/attempt.js"
import { Responder } from "../tasks/Responder.js"
import { checkProcessLaunch, checkThreadLaunch } from "./threadOptions.js"

type Common = Omit<RingOptions, "backend" | "dataTypes"> & Pick<SchedulerOptions, "sizing" | "onReady">
type Kind = Pick<SchedulerOptions, "kind" | "connect" | "checkStart">

const threads = (backend: RingOptions["backend"], common: Common): Kind => ({
  kind: "thread",
  connect: (host) => new RingTransport({ ...common, backend, dataTypes }, host),
  checkStart: () => checkThreadLaunch(common.launch)
})

const processes = ({ processes: backend, threads: { codec, driver } }: Platform, common: Common): Kind => ({
  kind: "process",
  connect: (host) => new PipeTransport({ ...common, backend, codec, driver, dataTypes }, host),
  checkStart: () => checkProcessLaunch(common.launch, common.settings)
})

const schedulerOf = (kind: Kind, { heap, onReady, sizing }: Common, driver: Driver, responder: Responder): Scheduler =>
  new Scheduler({
    ...kind,
    driver,
    watcher: heap.watcher,
    dataTypes,
    sizing,
    onReady,
    serve: (request, reply) => responder.serve(request, reply),
    onFault: (error) => responder.run(Effect.logError(`A ${kind.kind} died outside any task`, Cause.fail(error)))
  })

const scoped = <A extends { close(onClosed: () => void): void }>(
  context: AsyncContext,
  make: (responder: Responder) => A
): Effect.Effect<A, never, Scope.Scope> =>
  withFiber((fiber) => {
    const responder = new Responder(settingsOf(fiber), context)
    return Effect.acquireRelease(
      Effect.sync(() => make(responder)),
      (made) => waitFor((resume) => made.close(() => resume(Effect.void)))
    )
  })

/** A scheduler of threads that lives in the Scope. Its loggers are called in `context`. */
export const makeScheduler = (
  { backend, ...common }: Common & Pick<RingOptions, "backend">,
  context: AsyncContext
): Effect.Effect<Scheduler, never, Scope.Scope> =>
  scoped(context, (responder) => schedulerOf(threads(backend, common), common, backend.driver, responder))

/** An engine's Executor, which lives in the Scope. Only the workers of the `usual` kind are kept when idle. */
export const makeExecutor = (
  platform: Platform,
  usual: Isolation,
  common: Common
): Effect.Effect<Mixed, never, Scope.Scope> =>
  scoped(neutralContext(), (responder) => {
    const { driver } = platform.threads
    const kinds = [threads(platform.threads, common), processes(platform, common)]
    const [own, other] = usual === "thread" ? kinds : kinds.reverse()
    const scheduler = schedulerOf(own, common, driver, responder)
    scheduler.supervisor.balance()
    const sizing = { ...common.sizing, minThreads: 0 }
    return new Mixed(scheduler, () => schedulerOf(other, { ...common, sizing }, driver, responder))
  })
