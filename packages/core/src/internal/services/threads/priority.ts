/** A thread's priority: what may be asked for, and how that of a running one is changed. */
import type * as Effect from "effect/Effect"
import { InvalidArgument, type ThreadError, Unsupported } from "../../../PalError.js"
import type { Prioritized, PriorityLevel, ThreadBackend } from "../../backends/ThreadBackend.js"
import { invalid } from "../../mechanisms/base/check.js"
import { attempt } from "../base/attempt.js"
import { checkLevel } from "../engine/threadOptions.js"

const OPERATION = "ThreadApi.setPriority"
const MAIN_THREAD_ID = 0

interface Target {
  readonly id: number
  readonly backend: ThreadBackend
  readonly thread: Prioritized
}

/** Not a property, because what `current` gives is plain data that programs compare and send to other threads. */
const targets = new WeakMap<object, Target>()

/** Lets `changePriority` find the thread that `identity` stands for. */
export const withPriority = <A extends { readonly id: number }>(
  backend: ThreadBackend,
  thread: Prioritized,
  identity: A
): A => {
  targets.set(identity, { id: identity.id, backend, thread })
  return identity
}

/** Where priorities cannot be set, every thread's is normal. */
export const checkSupported = (backend: ThreadBackend, priority: PriorityLevel | undefined): void => {
  if ((priority?.name ?? "normal") !== "normal" && !backend.setsPriority)
    throw new Unsupported({ feature: "threadPriority", detail: "it needs Linux, or the native layer on Windows" })
}

export const changePriority = (
  identity: object,
  priority: unknown
): Effect.Effect<void, InvalidArgument | ThreadError | Unsupported> =>
  attempt(() => {
    const target = targets.get(identity)
    if (target === undefined)
      throw invalid(OPERATION, "thread", "what `create` or `current` gave on this thread", identity)
    if (target.id === MAIN_THREAD_ID) {
      const problem = "must not be the main thread. `setPriority` of node:os sets the priority of the process"
      throw new InvalidArgument({ operation: OPERATION, argument: "thread", problem })
    }

    const level = checkLevel(OPERATION, priority)
    checkSupported(target.backend, level)
    if (target.backend.setsPriority) target.thread.setPriority(level)
  })
