/** What threads need from a layer family. The rules above it are the same for real threads and simulated ones. */

import type { CodecBackend } from "./CodecBackend.js"
import type { Definition } from "./Definition.js"
import type { DataTypes } from "./EffectDataTypes.js"
import type { MemoryBackend } from "./MemoryBackend.js"

/** One thread's time and waiting. */
export interface Driver {
  /** Whether other threads run while this one does. In the simulation they take turns. */
  readonly isConcurrent: boolean
  /** How long to poll for work before sleeping. At 0 the thread never spins or blocks while idle. */
  readonly spinMillis: number
  /** How long a thread runs tasks before it lets its event loop turn. */
  readonly sliceMillis: number
  /** How long a stream may wait for its consumer before its thread counts as stuck. */
  readonly stallMillis: number
  /** Monotonic milliseconds, from an origin that all threads share. */
  now(): number
  /** Calls back after the event loop has had a turn. */
  defer(callback: () => void): void
  /** Calls back once the microtasks have run out, before the event loop goes on. Only where work takes real time. */
  readonly afterReactions?: (callback: () => void) => void
  /**
   * Counts only time in which the process runs, so that a pause uses up no limit. Does not keep the program alive.
   * Returns the way to cancel it. One that an idle program has, or that repeats for as long as a task runs, must say that it
   * `isUpkeep`. Otherwise it would wake the program to look for pauses, and simulated time would jump to it.
   */
  timer(millis: number, callback: () => void, isUpkeep?: boolean): () => void
  /** A `timer` that goes by `now`, through any pause, for a timeout that a caller gave. Only where there are pauses. */
  alarm?(millis: number, callback: () => void): () => void
  /** A `timer` that also fires if time stands still, for a wait that the program did not ask for. Only where time can. */
  deadline?(millis: number, callback: () => void): () => void
  /** Keeps the program alive. Returns the way to stop. */
  keepAlive(): () => void
  /** Calls back later: after a `notify`, or soon if the word differs from `expected` now. */
  waitAsync(words: Int32Array, index: number, expected: number, callback: () => void): void
  /** Blocks the thread while the word equals `expected`, for at most `millis`. */
  block(words: Int32Array, index: number, expected: number, millis: number): void
  notify(words: Int32Array, index: number): void
  /**
   * Holds back a task's result. The simulation uses it to reorder results and to pay for time spent in `block`.
   * Returns the way to cut the wait short.
   */
  linger?(task: string, callback: () => void): () => void
}

/** One end of a message channel that is read by polling. */
export interface Port {
  post(message: unknown, transfers: ReadonlyArray<object>): void
  receive(): unknown
}

export interface PriorityLevel {
  readonly name: string
  /** From 0, which is idle, to 6. */
  readonly level: number
}

export interface Prioritized {
  /** Called only if the backend `setsPriority`. Throws `ThreadError` or `Unsupported`. Does nothing once it has ended. */
  setPriority(priority: PriorityLevel): void
}

export interface ThreadSettings {
  readonly name?: string | undefined
  readonly stackSizeMiB?: number | undefined
  readonly heapLimitMiB?: number | undefined
  readonly affinity?: ReadonlyArray<number> | undefined
  readonly priority?: PriorityLevel | undefined
  readonly recycleAfter?: { readonly tasks?: number | undefined; readonly heapMiB?: number | undefined } | undefined
}

/** What a thread is started with in place of its parent's. A symbol is Node's `SHARE_ENV`. */
export interface Launch {
  readonly env?: Readonly<Record<string, string>> | symbol | undefined
  readonly execArgv?: ReadonlyArray<string> | undefined
}

export type OutputName = "stdout" | "stderr"

/** What a new thread is handed. It survives structured clone. */
export interface Boot {
  readonly idleSet: SharedArrayBuffer
  readonly seat: number
  readonly channel: SharedArrayBuffer
  readonly accounting: SharedArrayBuffer
  readonly row: number
  readonly limitBytes: number
  readonly mappingsCross: boolean
  readonly settings: ThreadSettings
}

export interface ThreadExit {
  /** Undefined if a signal ended it. */
  readonly exitCode: number | undefined
  /** These four are only a process's. `damage` is what was wrong with a frame of its, if it was killed for that. */
  readonly signal?: string | undefined
  /** In words, what Windows has in place of a signal. */
  readonly crash?: string | undefined
  readonly stderr?: string | undefined
  readonly damage?: unknown
  /** Set if it ended by an uncaught error. */
  readonly thrown?: { readonly value: unknown; readonly outOfMemory: boolean } | undefined
}

export interface SpawnRequest {
  readonly boot: Boot
  readonly launch: Launch
  /** The memory of the locks and events, which is made when it is first asked for. */
  readonly syncMemory: () => SharedArrayBuffer
  /** For a simulated thread, which shares the parent's modules and memory backend. */
  readonly local: {
    readonly memory: MemoryBackend
    readonly dataTypes: DataTypes | undefined
    readonly task: (id: number) => Definition
  }
  /** Called once, and never before `spawn` returns. By then no code of the thread, or of its children, can run. */
  readonly onExit: (exit: ThreadExit) => void
  /** Called if this thread exits first. Its event loop will not turn again. */
  readonly onOwnExit: () => void
}

export interface SpawnedThread extends Prioritized {
  readonly id: number
  readonly port: Port
  /** The backend may put this off for as long as it would harm the process. */
  kill(): void
  /** How long its event loop has slept in all. Asking does not wake it. */
  idleMillis(): number
  /** Whether the thread keeps the program alive. */
  keepAlive(wanted: boolean): void
}

/** The thread that the calling code runs on. */
export interface CurrentThread {
  readonly id: number
  readonly osId: number | undefined
  name: string | undefined
}

/** Its own `setPriority` is for the calling thread. */
export interface ThreadBackend extends Prioritized {
  readonly driver: Driver
  readonly codec: CodecBackend
  readonly current: CurrentThread
  readonly setsPriority: boolean
  readonly setsAffinity: boolean
  readonly attachesMappings: boolean
  /** Throws if the thread cannot be created. */
  spawn(request: SpawnRequest): SpawnedThread
  /** Prints what a child has written. */
  print(name: OutputName, chunk: string | Uint8Array): void
}
