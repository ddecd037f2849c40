/** Threads of your own, outside any pool: one task each, with its own name, limits, priority and affinity. */
import "#requirements"
import * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { PACKAGE } from "#twin/base/packageName.js"
import { captureFrames, type Frame, formatFrame } from "./internal/mechanisms/base/backtrace.js"
import type { Priority } from "./internal/mechanisms/scheduler/priorities.js"
import { failWith } from "./internal/services/base/attempt.js"
import type { Task } from "./internal/services/tasks/types.js"
import { changePriority } from "./internal/services/threads/priority.js"
import type { InvalidArgument, TaskError, ThreadError, Unsupported } from "./PalError.js"

export type { Frame, Priority }

/** Options of a thread. */
export interface Options {
  /** The native layer shows it to the OS, which on Linux keeps the first 15 bytes. */
  readonly name?: string | undefined
  readonly stackSizeMiB?: number | undefined
  /**
   * The limit on its JavaScript heap. Reaching it fails `join`. But Node aborts the whole process if one allocation goes
   * more than 16 MiB past it, as a huge array, Map or `JSON.parse` can. Run such a task in a pool, with
   * `isolation: "process"`.
   */
  readonly heapLimitMiB?: number | undefined
  /** The processors it may run on, numbered from 0. */
  readonly affinity?: ReadonlyArray<number> | undefined
  /** A level, or Win32's number for one, from -15 to 15. */
  readonly priority?: Priority | number | undefined
  /** How long its task has to stop, when its Scope ends, before it is killed. By default one second. */
  readonly gracePeriod?: Duration.DurationInput | undefined
}

/** What identifies a thread. */
export interface Identity {
  /** Unique in the process. The main thread's is 0. */
  readonly id: number
  /** The id that the OS and its tools show. Only the native layer knows it. */
  readonly osId: Option.Option<number>
}

/** A running or finished thread. Buffers in its result belong to the Scope that created it. */
export interface Thread<A, E> extends Identity {
  /** Waits until the thread has ended, and gives its outcome, as often as asked. Interrupting this leaves it running. */
  readonly join: Effect.Effect<A, E | TaskError>
  /** The outcome, if the thread has ended. */
  readonly poll: Effect.Effect<Option.Option<Exit.Exit<A, E | TaskError>>>
  /** Like `join`, but kills the thread once the timeout has passed. */
  joinOrKill(timeout: Duration.DurationInput): Effect.Effect<A, E | TaskError>
  /**
   * Ends the thread with no finalizers, and waits. `join` then fails with a `ThreadError`. A thread that is loading
   * modules first gets up to two seconds to finish that.
   */
  readonly kill: Effect.Effect<void>
}

/** The calling thread. */
export interface Current extends Identity {
  readonly name: Option.Option<string>
}

/** The thread service. */
export interface ThreadApi {
  /**
   * Starts a thread, and returns once it is running. When the Scope ends, its task is cancelled as a pool's would be
   * and the thread is waited for. A failure that nobody joined is logged then.
   */
  create<I, A, E>(
    task: Task<I, A, E>,
    input: NoInfer<I>,
    options?: Options
  ): Effect.Effect<Thread<A, E>, TaskError | Unsupported, Scope.Scope>
  /** Sleeps for at least this long by the monotonic clock. Zero yields. It can be interrupted. */
  sleep(duration: Duration.DurationInput): Effect.Effect<void, InvalidArgument>
  readonly current: Effect.Effect<Current>
  /** Names the calling thread, or with `undefined` clears its name. */
  setName(name: string | undefined): Effect.Effect<void, InvalidArgument>
}

/** The tag of the thread service. */
export const ThreadApi: Context.Tag<ThreadApi, ThreadApi> = Context.GenericTag(`${PACKAGE}/ThreadApi`)

/**
 * Changes the priority of a thread that `create` or `current` gave, to a level or Win32's number for one. It takes effect
 * at once, even if the thread is busy, and does nothing if the thread has ended. The main thread is refused, since the
 * levels of all others count from its priority.
 */
export const setPriority = (
  thread: Thread<unknown, unknown> | Current,
  priority: Priority | number
): Effect.Effect<void, InvalidArgument | ThreadError | Unsupported> => changePriority(thread, priority)

/**
 * The stack of the code that calls this, innermost frame first, without the first `skip` frames. It is a plain function
 * because an Effect runs on another stack than the one that made it. Throws `InvalidArgument`.
 */
export const backtrace = (skip = 0): ReadonlyArray<Frame> => {
  // JavaScriptCore would drop this function's frame for a tail call, and the trace starts from it.
  const frames = captureFrames("backtrace", backtrace, skip)
  return frames
}

/** Logs the stack of the code that calls this, under a tag. */
export const logBacktrace = (tag: string, skip = 0): Effect.Effect<void, InvalidArgument> => {
  try {
    const lines = captureFrames("logBacktrace", logBacktrace, skip).map(formatFrame)
    return Effect.log([String(tag), ...lines].join("\n"))
  } catch (thrown) {
    return failWith(thrown)
  }
}
