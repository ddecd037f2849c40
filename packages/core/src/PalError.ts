/**
 * The failures of every effect-pal service.
 *
 * These are plain tagged `Error` classes and not `Data.TaggedError`, because a thread that has not loaded Effect
 * raises them too. `Effect.catchTag` works on them, and they keep their class when they cross threads.
 */

const withCause = (cause: unknown): ErrorOptions | undefined => (cause === undefined ? undefined : { cause })

/** An argument or option is outside what the operation accepts. Nothing was changed. */
export class InvalidArgument extends Error {
  readonly _tag = "InvalidArgument" as const
  override readonly name: string = "InvalidArgument"
  readonly operation: string
  readonly argument: string
  constructor(fields: { readonly operation: string; readonly argument: string; readonly problem: string }) {
    super(`${fields.operation}: ${fields.argument} ${fields.problem}`)
    this.operation = fields.operation
    this.argument = fields.argument
  }
}

/** The buffer heap is at its byte limit, or the system refused it more memory. */
export class OutOfMemory extends Error {
  readonly _tag = "OutOfMemory" as const
  override readonly name: string = "OutOfMemory"
  readonly requestedBytes: number
  readonly limitBytes: number
  constructor(fields: { readonly requestedBytes: number; readonly limitBytes: number; readonly cause?: unknown }) {
    super(
      `Cannot allocate ${fields.requestedBytes} bytes: ` +
        (fields.cause === undefined ? `the heap's limit is ${fields.limitBytes} bytes` : "the system refused"),
      withCause(fields.cause)
    )
    this.requestedBytes = fields.requestedBytes
    this.limitBytes = fields.limitBytes
  }
}

/** A handle was used after it was released or closed, or after its Scope ended. */
export class Closed extends Error {
  readonly _tag = "Closed" as const
  override readonly name: string = "Closed"
  /** The kind of handle, such as `"ConstBuffer"` or `"Threadpool"`. */
  readonly resource: string
  constructor(fields: { readonly resource: string; readonly detail?: string }) {
    super(`This ${fields.resource} ${fields.detail ?? "is closed"}`)
    this.resource = fields.resource
  }
}

/** A queue or table is at its stated limit. The request was refused and had no effect. */
export class LimitExceeded extends Error {
  readonly _tag = "LimitExceeded" as const
  override readonly name: string = "LimitExceeded"
  /** What was counted, such as `"queued tasks"`. */
  readonly resource: string
  readonly limit: number
  constructor(fields: { readonly resource: string; readonly limit: number }) {
    super(`Too many ${fields.resource}: the limit is ${fields.limit}`)
    this.resource = fields.resource
    this.limit = fields.limit
  }
}

/** The layer in use cannot do this. `ExecutionEngine.info` lists the optional features that work. */
export class Unsupported extends Error {
  readonly _tag = "Unsupported" as const
  override readonly name: string = "Unsupported"
  readonly feature: string
  constructor(fields: { readonly feature: string; readonly detail: string; readonly cause?: unknown }) {
    super(`${fields.feature} is not supported: ${fields.detail}`, withCause(fields.cause))
    this.feature = fields.feature
  }
}

/** The operating system refused a file operation. */
export class FileError extends Error {
  readonly _tag = "FileError" as const
  override readonly name: string = "FileError"
  /** The OS code by name, such as `"ENOENT"` or `"ENOSPC"`. */
  readonly code: string
  readonly syscall: string
  readonly path: string
  constructor(fields: {
    readonly code: string
    readonly description: string
    readonly syscall: string
    readonly path: string
    readonly cause?: unknown
  }) {
    super(`Cannot ${fields.syscall} ${fields.path}: ${fields.description} (${fields.code})`, withCause(fields.cause))
    this.code = fields.code
    this.syscall = fields.syscall
    this.path = fields.path
  }
}

/** A read asked for more bytes than the file has at that position. */
export class EndOfFile extends Error {
  readonly _tag = "EndOfFile" as const
  override readonly name: string = "EndOfFile"
  readonly path: string
  readonly position: number | bigint
  readonly requestedBytes: number
  readonly availableBytes: number
  constructor(fields: Pick<EndOfFile, "path" | "position" | "requestedBytes" | "availableBytes">) {
    super(
      `Cannot read ${fields.requestedBytes} bytes at ${fields.position} of ${fields.path}: ` +
        `it ends after ${fields.availableBytes}`
    )
    this.path = fields.path
    this.position = fields.position
    this.requestedBytes = fields.requestedBytes
    this.availableBytes = fields.availableBytes
  }
}

/** A thread could not find a task's code. */
export class TaskLoadError extends Error {
  readonly _tag = "TaskLoadError" as const
  override readonly name: string = "TaskLoadError"
  /**
   * - `ModuleFailed`: the module is missing, or threw while loading.
   * - `UnknownTask`: it loaded and made no task of this name.
   * - `DuplicateName`: it made several.
   * - `MainModule`: loading it would start the program again.
   */
  readonly reason: "ModuleFailed" | "UnknownTask" | "DuplicateName" | "MainModule"
  readonly task: string
  readonly moduleUrl: string
  constructor(
    fields: Pick<TaskLoadError, "reason" | "task" | "moduleUrl"> & { readonly detail: string; readonly cause?: unknown }
  ) {
    super(`Cannot load task "${fields.task}" from ${fields.moduleUrl}: ${fields.detail}`, withCause(fields.cause))
    this.reason = fields.reason
    this.task = fields.task
    this.moduleUrl = fields.moduleUrl
  }
}

/** A task's input or result, or what is to be shared, holds a value that cannot cross threads, or does not fit the task's Schema. */
export class TransferError extends Error {
  readonly _tag = "TransferError" as const
  override readonly name: string = "TransferError"
  readonly reason: "NotCloneable" | "Released" | "TooLarge" | "TooDeep" | "SchemaMismatch"
  /** Its name, or an operation such as `"SharedMap.make"`. */
  readonly task: string
  /** Where the value is, such as `input.options[2].callback`. */
  readonly path: string
  constructor(
    fields: Pick<TransferError, "reason" | "task" | "path"> & {
      readonly detail: string
      readonly cause?: unknown
      readonly between?: "threads" | "processes" | "shared"
    }
  ) {
    super(
      fields.between === "shared"
        ? `${fields.task}: ${fields.path} cannot be shared: ${fields.detail}`
        : `Task "${fields.task}": ${fields.path} cannot cross ${fields.between ?? "threads"}: ${fields.detail}`,
      withCause(fields.cause)
    )
    this.reason = fields.reason
    this.task = fields.task
    this.path = fields.path
  }
}

/** A thread did not start, ended before its task did, or took the state of a key or a lease with it. */
export class ThreadError extends Error {
  readonly _tag = "ThreadError" as const
  override readonly name: string = "ThreadError"
  /**
   * - `StartFailed`: it could not be created, or died before it was ready.
   * - `Refused`: the OS or the runtime refused its priority, its affinity or a limit.
   * - `OutOfMemory`: it reached its heap limit, or there was no memory to start it.
   * - `Exited`: code on it called `process.exit`.
   * - `Crashed`: a signal ended its process, as after a segfault or an abort. On Windows, `exitCode` tells which.
   * - `UncaughtError`: code on it threw outside any task. `cause` is what was thrown.
   * - `Killed`: `kill` ended it, or a timeout did.
   * - `StateLost`: earlier calls with this call's `key` ran on it, so this one was not run. Later ones start afresh.
   *   Or it was a lease's, and each later call of that lease fails too.
   */
  readonly reason:
    | "StartFailed"
    | "Refused"
    | "OutOfMemory"
    | "Exited"
    | "Crashed"
    | "UncaughtError"
    | "Killed"
    | "StateLost"
  /** The name of the task that it was running for this call. */
  readonly task: string | undefined
  /** Absent if the thread never ran or has not ended, if a signal ended it, and for `StateLost`. */
  readonly exitCode: number | undefined
  /** What ended a process, such as `"SIGSEGV"`. */
  readonly signal: string | undefined
  /** The last 8 KiB that a process wrote to stderr since it was last idle. The message has its last lines. */
  readonly stderr: string | undefined
  constructor(fields: {
    readonly reason: ThreadError["reason"]
    readonly detail: string
    readonly task?: string | undefined
    readonly exitCode?: number | undefined
    readonly signal?: string | undefined
    readonly stderr?: string | undefined
    readonly cause?: unknown
  }) {
    const { detail, stderr, task } = fields
    const lines = stderr?.trimEnd().split("\n").slice(-5).join("\n").slice(-1000)
    const message = `${task === undefined ? "" : `Task "${task}": `}${detail}${lines ? `. Its stderr ends:\n${lines}` : ""}`
    super(message, withCause(fields.cause))
    this.reason = fields.reason
    this.task = task
    this.exitCode = fields.exitCode
    this.signal = fields.signal
    this.stderr = stderr
  }
}

/** The network, or the OS, refused or broke a connection. */
export class NetworkError extends Error {
  readonly _tag = "NetworkError" as const
  override readonly name: string = "NetworkError"
  readonly reason: "Refused" | "AddressInUse" | "Reset" | "TimedOut" | "Unreachable" | "Other"
  /** The OS code by name, such as `"ECONNRESET"`. */
  readonly code: string
  readonly syscall: string
  /** The peer's, or the one that was to be listened on. */
  readonly address: string
  constructor(fields: Pick<NetworkError, "reason" | "code" | "syscall" | "address"> & { readonly cause?: unknown }) {
    super(`Cannot ${fields.syscall} on ${fields.address}: ${fields.reason} (${fields.code})`, withCause(fields.cause))
    this.reason = fields.reason
    this.code = fields.code
    this.syscall = fields.syscall
    this.address = fields.address
  }
}

/** The peer has ended its sending in order, and all that it sent has been received. */
export class EndOfStream extends Error {
  readonly _tag = "EndOfStream" as const
  override readonly name: string = "EndOfStream"
  readonly address: string
  constructor(fields: { readonly address: string }) {
    super(`${fields.address} has no more to send`)
    this.address = fields.address
  }
}

/** A shared library did not load, or lacks a symbol. The message has the loader's own. */
export class LibraryError extends Error {
  readonly _tag = "LibraryError" as const
  override readonly name: string = "LibraryError"
  readonly path: string
  /** Absent if it was the library that did not load. */
  readonly symbol: string | undefined
  constructor(fields: Pick<LibraryError, "path" | "symbol"> & { readonly detail: string; readonly cause?: unknown }) {
    const what = fields.symbol === undefined ? "load" : `find ${fields.symbol} in`
    super(`Cannot ${what} ${fields.path}: ${fields.detail}`, withCause(fields.cause))
    this.path = fields.path
    this.symbol = fields.symbol
  }
}

/** A store cannot be used. Nothing was changed. */
export class StoreError extends Error {
  readonly _tag = "StoreError" as const
  override readonly name: string = "StoreError"
  /**
   * - `NewerFormat`: a later release made it.
   * - `NotAStore`: the folder holds something else.
   * - `Damaged`: something other than the store has changed one of its files.
   * - `Failed`: for a store of your own to report its failures.
   */
  readonly reason: "NewerFormat" | "NotAStore" | "Damaged" | "Failed"
  readonly path: string
  constructor(fields: Pick<StoreError, "reason" | "path"> & { readonly detail: string; readonly cause?: unknown }) {
    super(`Cannot use the store at ${fields.path}: ${fields.detail}`, withCause(fields.cause))
    this.reason = fields.reason
    this.path = fields.path
  }
}

/** A line of an INI file does not say one clear thing. Nothing was changed. */
export class IniError extends Error {
  readonly _tag = "IniError" as const
  override readonly name: string = "IniError"
  /**
   * - `Encoding`: its bytes are not text in the encoding that was used.
   * - `Syntax`: it is no header, key or comment.
   * - `Ambiguous`: the key that was asked for has two values, or one that can be read in two ways.
   * - `NotAnInteger`: `getInt` was asked for a value that is none.
   */
  readonly reason: "Encoding" | "Syntax" | "Ambiguous" | "NotAnInteger"
  /** Absent for what was given to `Ini.parse`. */
  readonly path: string | undefined
  /** From 1. */
  readonly line: number
  /** Absent if it was the file that could not be read, and not one value. */
  readonly key: string | undefined
  constructor(fields: Pick<IniError, "reason" | "path" | "line"> & { readonly key?: string; readonly detail: string }) {
    super(`Cannot read line ${fields.line} of ${fields.path ?? "the INI text"}: ${fields.detail}`)
    this.reason = fields.reason
    this.path = fields.path
    this.line = fields.line
    this.key = fields.key
  }
}

/** A wait reached its timeout. It consumed nothing. */
export class TimedOut extends Error {
  readonly _tag = "TimedOut" as const
  override readonly name: string = "TimedOut"
  /** What was waited for. */
  readonly resource: string
  readonly timeoutMillis: number
  /** For a mutex: the fiber and the thread that hold it, and where they took it if it records that. */
  readonly holder: string | undefined
  constructor(fields: {
    readonly resource: string
    readonly timeoutMillis: number
    readonly holder?: string | undefined
  }) {
    const held = fields.holder === undefined ? "" : `, held by ${fields.holder}`
    super(`Timed out after ${fields.timeoutMillis} ms waiting for ${fields.resource}${held}`)
    this.resource = fields.resource
    this.timeoutMillis = fields.timeoutMillis
    this.holder = fields.holder
  }
}

/** A lock or a wait was used wrongly. Nothing was changed. */
export class LockError extends Error {
  readonly _tag = "LockError" as const
  override readonly name: string = "LockError"
  /**
   * - `NotOwner`: the caller does not hold it.
   * - `AlreadyHeld`: the caller holds it, and may not take it again.
   * - `WouldHang`: blocking the thread could keep the wait from ever ending.
   */
  readonly reason: "NotOwner" | "AlreadyHeld" | "WouldHang"
  constructor(fields: { readonly reason: LockError["reason"]; readonly detail: string }) {
    super(fields.detail)
    this.reason = fields.reason
  }
}

/** A gate's state does not allow the operation. */
export class GateRefused extends Error {
  readonly _tag = "GateRefused" as const
  override readonly name: string = "GateRefused"
  readonly operation: string
  /** As read just after the refusal. */
  readonly state: "closed" | "opening" | "open" | "barrier" | "closing" | "faulted"
  constructor(fields: Pick<GateRefused, "operation" | "state"> & { readonly gate: string }) {
    super(`${fields.gate} refused to ${fields.operation}: its state is "${fields.state}"`)
    this.operation = fields.operation
    this.state = fields.state
  }
}

/** A broadcast ran, and failed on some of the threads. If any of those failures was a defect, this is one too. */
export class BroadcastError<E = unknown> extends Error {
  readonly _tag = "BroadcastError" as const
  override readonly name: string = "BroadcastError"
  readonly task: string
  /** Each has the id of the thread, or of the process, and what the call failed with there. */
  readonly failures: ReadonlyArray<{ readonly thread: number; readonly error: E }>
  /** The ids of the others. */
  readonly succeeded: ReadonlyArray<number>
  constructor(fields: Pick<BroadcastError<E>, "task" | "failures" | "succeeded">) {
    const { failures, succeeded, task } = fields
    const threads = failures.map(({ thread }) => thread).join(", ")
    const cause = failures[0]?.error
    const why = cause instanceof Error && cause.message !== "" ? `: ${cause.message}` : ""
    const count = `${failures.length} of ${failures.length + succeeded.length} threads`
    super(`Task "${task}" failed on ${count} (${threads})${why}`, withCause(cause))
    this.task = task
    this.failures = failures
    this.succeeded = succeeded
  }
}

/** What can go wrong in running a task on another thread, beside the task's own failures. */
export type TaskError =
  TaskLoadError | TransferError | ThreadError | OutOfMemory | LimitExceeded | InvalidArgument | Closed
