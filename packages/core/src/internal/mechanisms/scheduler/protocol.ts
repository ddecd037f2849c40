/** What a parent and a child thread say to each other over their `Channel`. */

export const Frame = {
  /** Either way: a `RemoteRefs` notice. */
  Notice: 0,

  /** Down: a `TaskAddress`, before the first job of that task. */
  DefineTask: 1,
  /** Down: a `QueueDescriptor`. */
  OpenQueue: 2,
  /** Down: a queue's id. */
  CloseQueue: 3,
  /** Down: no value, and the attachments of a job's input, in answer to `NeedAttachments`. */
  Attachments: 4,
  /** Down: how many more chunks a stream may send. */
  Credit: 5,
  /** Down: finish the running jobs, tear down and exit. */
  Stop: 6,

  /** Up: the thread's OS id, or undefined. */
  Ready: 7,
  /** Up: the `ThreadError` that stopped it from getting ready. */
  StartFailed: 8,
  /** Up, ends a job: its results, one for each input it got through. */
  Success: 9,
  /** Up, ends a job: its cause, as `failures.ts` writes it. */
  Failure: 10,
  /** Up: elements of a stream. */
  Chunk: 11,
  NeedAttachments: 12,
  /** Up: a `WireRecord`. Job 0 stands for the thread itself. */
  Record: 13,

  /** Down: the parent has let go of shared memory, which is freed once each thread has collected its view of it. */
  Collect: 14,
  /** Down: the job is to stop. */
  Cancel: 15,
  /** Down: the `Answer` to a record that asked something. */
  Answer: 16,
  /** Up: it takes no more jobs, and should be replaced. */
  Leaving: 17,
  /** Up: an `OutputName`, and what was written there. */
  Output: 18,
  /** Up: the next frame holds one of the late types of `DataTypes`. */
  LoadLateTypes: 19
} as const

/** How a thread finds a task, and what it must know before it has loaded that. */
export interface TaskAddress {
  readonly id: number
  readonly moduleUrl: string
  readonly name: string
  readonly concurrency: number
  /** Whether the program has asked `Task.isMain`, so that importing its main module need not run it again. */
  readonly isMainGuarded: boolean
}

/** A job's flags. */
export const Flag = {
  /** The low bits are the index of the caller's minimum log level. */
  LogLevel: 7,
  Stream: 8,
  /** Report when it starts and ends. */
  Timed: 16,
  /** The first value of the input is the caller's span. */
  Traced: 32,
  Attachments: 64,
  /** The input did not fit the slot, which holds a handle to it or the index of its attachment. */
  Indirect: 128,
  /** The input holds one of Effect's data types. */
  NeedsEffect: 256,
  /** The input is of `HUGE_MESSAGE_BYTES` or more. */
  Huge: 512,
  /** The input has the caller's log annotations, after its span. */
  Annotated: 1024,
  /** The caller has a ConfigProvider of its own. */
  Configured: 2048,
  /** Something was moved into the input, so it cannot be sent again: a batch must not end early. */
  Moved: 4096
} as const

/** The chunks a stream may be ahead of its consumer. */
export const STREAM_WINDOW = 8

/** Effect's `Cause` as plain data, which a thread can build without loading Effect. */
export type WireCause =
  | { readonly kind: "Interrupt" }
  /** `Refuse` is a failure of the library's, to which the task's error Schema does not apply. */
  | { readonly kind: "Fail" | "Refuse" | "Die"; readonly value: unknown }
  | { readonly kind: "Sequential" | "Parallel"; readonly left: WireCause; readonly right: WireCause }

export interface WireSpanContext {
  readonly traceId: string
  readonly spanId: string
  readonly sampled: boolean
}

export type WireRecord =
  | { readonly kind: "Started" | "Finished"; readonly atMillis: number }
  | {
      readonly kind: "Log"
      readonly level: number
      readonly message: ReadonlyArray<unknown>
      readonly cause: WireCause | undefined
      readonly annotations: Record<string, unknown>
      readonly logSpans: ReadonlyArray<readonly [label: string, startMillis: number]>
      readonly spanId: string | undefined
    }
  | {
      readonly kind: "SpanStart"
      readonly spanId: string
      readonly name: string
      readonly parent: WireSpanContext | undefined
      readonly spanKind: "internal" | "server" | "client" | "producer" | "consumer"
      readonly startNanos: bigint
      readonly sampled: boolean
    }
  | {
      readonly kind: "SpanEnd"
      readonly spanId: string
      readonly endNanos: bigint
      readonly cause: WireCause | undefined
      readonly attributes: ReadonlyMap<string, unknown>
      readonly events: ReadonlyArray<readonly [name: string, nanos: bigint, attributes: Record<string, unknown>]>
      readonly links: ReadonlyArray<readonly [span: WireSpanContext, attributes: Record<string, unknown>]>
    }
  | { readonly kind: "Metric"; readonly series: unknown; readonly updates: ReadonlyArray<WireUpdate> }
  /** A question for the caller's ConfigProvider. */
  | { readonly kind: "Config"; readonly id: number; readonly question: unknown }

export type WireUpdate = readonly [operation: "update" | "modify", value: unknown]

export interface Answer {
  readonly id: number
  readonly value: unknown
  readonly cause: WireCause | undefined
}

export type Reply = (answer: Answer) => void

const WARNING_LEVEL = 4
const ERROR_LEVEL = 5

const log = (level: number, message: string, cause: WireCause | undefined): WireRecord => ({
  kind: "Log",
  level,
  message: [message],
  cause,
  annotations: {},
  logSpans: [],
  spanId: undefined
})

/** Log records of the library's own. */
export const warning = (message: string): WireRecord => log(WARNING_LEVEL, message, undefined)
export const errorLog = (message: string, cause?: WireCause): WireRecord => log(ERROR_LEVEL, message, cause)
