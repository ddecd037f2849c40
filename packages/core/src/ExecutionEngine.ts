/** The threads and the I/O backend that pools and files are made on. It ends when its last user does. */
import "#requirements"
import * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import { PACKAGE } from "#twin/base/packageName.js"
import type { Priority } from "./internal/mechanisms/scheduler/priorities.js"

/** Options of the layers that provide `ExecutionEngine`. */
export interface Options {
  /**
   * Where its pools run a task that has no `isolation` of its own: on a thread, which is the default, or in a child
   * process. The other options apply to both kinds, and no more than `maxThreads` of them are at work at once.
   */
  readonly isolation?: "thread" | "process" | undefined
  /** Threads that are started at once and kept when idle. By default 0: no thread starts until there is work. */
  readonly minThreads?: number | undefined
  /** By default the processors this process may use, or `minThreads` if that is more. */
  readonly maxThreads?: number | undefined
  /** A thread above the minimum ends after being idle for between one and two of these. By default 10 seconds. */
  readonly idleTimeout?: Duration.DurationInput | undefined
  /**
   * The limit on each worker's JavaScript heap. A task that passes it fails with the reason `OutOfMemory`.
   *
   * Only `isolation: "process"` promises that for every allocation. On a thread, Node aborts the whole process if one
   * allocation goes more than 16 MiB past the limit, as a huge array, Map or `JSON.parse` can.
   */
  readonly heapLimitMiB?: number | undefined
  readonly stackSizeMiB?: number | undefined
  /** The threads' `process.env`, or `SHARE_ENV`, as for Node's `Worker`. By default a copy of their parent's. */
  readonly env?: Readonly<Record<string, string | undefined>> | symbol | undefined
  /** The threads' Node flags, as for Node's `Worker`. By default their parent's. */
  readonly execArgv?: ReadonlyArray<string> | undefined
  /** Replaces a thread between two tasks: once it has run this many, or has this much in its heap, garbage included. */
  readonly recycleAfter?: { readonly tasks?: number | undefined; readonly heapMiB?: number | undefined } | undefined
  /** The OS priority of the engine's threads, as in `ThreadApi`. Without that feature, a warning is logged. */
  readonly priority?: Priority | number | undefined
}

/** The optional features. Asking for one that is false here fails as `Unsupported`. */
export interface Features {
  readonly directIo: boolean
  readonly fileLocks: boolean
  readonly mappedFiles: boolean
  readonly sharedLibraries: boolean
  readonly osThreadIds: boolean
  readonly threadPriority: boolean
  readonly threadAffinity: boolean
}

/** What an engine is and has, at one moment. */
export interface Info {
  /** The layer family: `"native"`, `"node"` or `"test"`. */
  readonly family: string
  /** The I/O backend: `"io_uring"`, `"iocp"` or `"threads"` (native), `"node:fs"` (node), or `"memory"` (testkit). */
  readonly io: string
  /** The threads it has now. */
  readonly threads: number
  /** The child processes it has now. */
  readonly processes: number
  readonly minThreads: number
  readonly maxThreads: number
  /** The processors this process may use, given its affinity and its cgroup's quota. */
  readonly processors: number
  readonly features: Features
}

/** The engine service. */
export interface ExecutionEngine {
  readonly info: Effect.Effect<Info>
}

/** The tag of the engine service. */
export const ExecutionEngine: Context.Tag<ExecutionEngine, ExecutionEngine> = Context.GenericTag(
  `${PACKAGE}/ExecutionEngine`
)
