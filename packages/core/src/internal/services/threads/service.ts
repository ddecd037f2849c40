/** The ThreadApi service. Each thread is a scheduler of one, given one job. */

import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { keepContext } from "#twin/suspension.js"
import type { ExecutionEngine } from "../../../ExecutionEngine.js"
import { type Closed, InvalidArgument, Unsupported } from "../../../PalError.js"
import { type Options, type Thread, ThreadApi } from "../../../ThreadApi.js"
import type { Platform } from "../../backends/Platform.js"
import type { Prioritized, ThreadBackend, ThreadSettings } from "../../backends/ThreadBackend.js"
import { checkInteger, invalid } from "../../mechanisms/base/check.js"
import { InternalSlot } from "../../mechanisms/base/InternalSlot.js"
import { present } from "../../mechanisms/base/invariant.js"
import { MAX_NAME_LENGTH } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Owned } from "../../mechanisms/memory/Handle.js"
import type { WorkerHandle } from "../../mechanisms/scheduler/WorkerHandle.js"
import { AS_EVENT, type EventObject } from "../../mechanisms/sync/EventObject.js"
import { Signal } from "../../mechanisms/sync/rules.js"
import type { Sync } from "../../mechanisms/sync/Sync.js"
import type { Link } from "../../mechanisms/transport/Transport.js"
import { attempt, checkDuration, suspend, withCaller } from "../base/attempt.js"
import { ResetEvent } from "../base/ResetEvent.js"
import { inChildScope, withHolder } from "../base/scopes.js"
import { sleep } from "../base/sleep.js"
import { watchWait } from "../base/watchWait.js"
import { makeScheduler } from "../engine/makeScheduler.js"
import { type Engine, serviceOn } from "../engine/service.js"
import { checkPriority, checkResources } from "../engine/threadOptions.js"
import { type AnyExit, Call, Caller, checkTask } from "../pool/Call.js"
import { checkSupported, withPriority } from "./priority.js"

export const threadsSlot: InternalSlot<Sync> = new InternalSlot("ThreadApi")

const OPERATION = "ThreadApi.create"
const MAX_PROCESSOR = 1023

const checkName = (operation: string, name: unknown): string | undefined => {
  if (name === undefined) return undefined
  if (typeof name === "string" && name !== "" && name.length <= MAX_NAME_LENGTH && !name.includes("\0")) return name
  throw invalid(operation, "name", `1 to ${MAX_NAME_LENGTH} characters with no NUL`, name)
}

const checkAffinity = (affinity: unknown): Array<number> => {
  if (!Array.isArray(affinity) || affinity.length === 0)
    throw invalid(OPERATION, "affinity", "a list of processors", affinity)
  return affinity.map((processor) => checkInteger(OPERATION, "affinity", processor, 0, MAX_PROCESSOR))
}

const checkSettings = (backend: ThreadBackend, options: Options): ThreadSettings => {
  const priority = checkPriority(OPERATION, options.priority)
  const affinity = options.affinity === undefined ? undefined : checkAffinity(options.affinity)
  if (affinity !== undefined && !backend.setsAffinity)
    throw new Unsupported({ feature: "threadAffinity", detail: "it needs the native layer, on Linux or Windows" })
  checkSupported(backend, priority)

  return { ...checkResources(OPERATION, options), name: checkName(OPERATION, options.name), priority, affinity }
}

const create = (
  engine: Engine,
  backend: ThreadBackend,
  task: unknown,
  input: unknown,
  options: Options,
  origin = watchedOrigin()
) =>
  withCaller((fiber) => {
    const caller = Caller.detached(fiber)
    const call = new Call(checkTask(OPERATION, task), input, caller)
    if (call.task.isolation === "process") {
      const problem = `"${call.task.name}" has \`isolation: "process"\`: run it with a Threadpool`
      throw new InvalidArgument({ operation: OPERATION, argument: "task", problem })
    }
    const settings = checkSettings(backend, options)
    const graceMillis = checkDuration(OPERATION, "gracePeriod", options.gracePeriod ?? 1000)
    /** Set once the thread is running, or has ended without that. */
    const started = new ResetEvent()
    let running: WorkerHandle | undefined
    const ended = new ResetEvent()
    let outcome: AnyExit | undefined
    let observed = false
    const events = new Set<Owned>()
    const observe = () => {
      observed ||= outcome !== undefined
      return outcome
    }

    return withHolder((holder) =>
      inChildScope(
        (detach, watch) =>
          Effect.gen(function* () {
            yield* engine.refCount.retain
            const scheduler = yield* makeScheduler(
              {
                backend,
                heap: engine.heap,
                sync: engine.sync,
                sizing: {
                  minThreads: 0,
                  maxThreads: 1,
                  idleMillis: Number.POSITIVE_INFINITY,
                  startAttempts: 1,
                  maxWarming: 1
                },
                seats: 1,
                maxJobs: 1,
                settings,
                launch: engine.launch,
                onReady: (worker) => {
                  running = worker
                  started.set()
                }
              },
              caller.context
            )
            call.listener = () => {
              for (const handle of call.handles) holder.own(handle, origin)
              scheduler.close(() => {
                outcome = call.exit
                started.set()
                ended.set()
                for (const event of events) if (!engine.heap.isAbandoned) (event as EventObject).setSync()
              })
            }
            yield* Effect.acquireRelease(
              Effect.sync(() => {
                try {
                  scheduler.submit(call, 0)
                } catch (thrown) {
                  call.refuse(thrown)
                }
              }),
              () =>
                Effect.gen(function* () {
                  scheduler.cancel(call, graceMillis)
                  yield* ended.wait
                  if (!observed) call.logFailure("failed on a thread that nobody joined")
                })
            )

            yield* Effect.onError(started.wait, () => Effect.sync(observe))
            const worker = running
            if (worker === undefined) return yield* observe() as Exit.Exit<never, unknown>
            watch(engine.heap, `a thread that runs "${call.task.name}"`, () => outcome === undefined)

            const settled = Effect.zipRight(
              ended.wait,
              Effect.suspend(() => (observe() ? detach : Effect.void))
            )
            const join = Effect.flatMap(settled, () => present(outcome, "a thread that has ended has an outcome"))
            const terminate = Effect.sync(() => {
              if (call.exit === undefined) scheduler.kill(call)
              // Its task has ended, and it is tearing down.
              else if (outcome === undefined) scheduler.supervisor.kill(worker)
            })
            const kill = Effect.suspend(() => {
              if (!observed) call.logFailure("failed on a thread that was then killed")
              observed ||= call.exit !== undefined
              return Effect.zipRight(terminate, settled)
            })
            const asEvent = () => {
              const state = Signal.Manual | (outcome === undefined ? 0 : Signal.Set)
              const event = engine.sync.create("Event", `thread ${worker.link.id}`, 0, state)
              event.holder = events.add(event)
              return event
            }
            return withPriority(backend, worker.link as Link & Prioritized, {
              ...{ [AS_EVENT]: asEvent },
              id: worker.link.id,
              osId: Option.fromNullable(worker.osId),
              get join() {
                return watchWait(engine.heap.watcher, () => `thread ${worker.link.id}`, watchedOrigin(), join)
              },
              poll: Effect.sync(() => Option.fromNullable(observe())),
              kill,
              joinOrKill: (timeout) =>
                suspend(() => {
                  const expiry = sleep(checkDuration("Thread.joinOrKill", "timeout", timeout))
                  const first = Effect.raceFirst(Effect.interruptible(ended.wait), Effect.interruptible(expiry))
                  return keepContext(first).pipe(Effect.zipRight(terminate), Effect.zipRight(join))
                })
            } satisfies Thread<unknown, unknown>)
          }),
        origin
      )
    )
  })

export const makeThreadApi = (engine: Engine, { threads: backend }: Platform): ThreadApi =>
  threadsSlot.attach<ThreadApi>(
    {
      create: (task, input, options) => create(engine, backend, task, input, options ?? {}) as never,
      sleep: (duration) => suspend(() => sleep(checkDuration("ThreadApi.sleep", "duration", duration))),
      current: Effect.sync(() => {
        const { id, name, osId } = backend.current
        return withPriority(backend, backend, { id, osId: Option.fromNullable(osId), name: Option.fromNullable(name) })
      }),
      setName: (name) =>
        attempt(() => {
          backend.current.name = checkName("ThreadApi.setName", name)
        })
    },
    engine.sync
  )

export const threadApiLayer = <E>(
  family: string,
  platform: Effect.Effect<Platform, E, Scope.Scope | ExecutionEngine>
): Layer.Layer<ThreadApi, E | Closed, ExecutionEngine> =>
  Layer.scoped(ThreadApi, serviceOn(family, platform, makeThreadApi))
