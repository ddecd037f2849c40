/** What a parent and a worker say to each other, on any transport. */
import { HUGE_MESSAGE_BYTES } from "../codec/format.js"
import type { Parcel } from "../codec/Parcel.js"

/** The kinds of frame. A transport numbers those that only it needs from `Own`. */
export const Frame = {
  /** Down: a `TaskAddress`, before the first job of that task. */
  DefineTask: 0,
  /** Down: how many more chunks a stream may send. */
  Credit: 1,
  /** Down: the job is to stop. */
  Cancel: 2,
  /** Down: an `Answer`. The question's ticket is in place of a job. */
  Answer: 3,
  /** Down: finish the running jobs, tear down and exit. */
  Stop: 4,

  /** Up: the worker's OS id, or undefined. */
  Ready: 5,
  /** Up: the `ThreadError` that stopped it from getting ready. */
  StartFailed: 6,
  /** Up, ends a job: its results, one for each input it got through. */
  Success: 7,
  /** Up, ends a job: its cause, as `failures.ts` writes it. */
  Failure: 8,
  /** Up: elements of a stream. */
  Chunk: 9,
  /** Up: a `WireRequest`. See `wireRequests.ts`. */
  Request: 10,
  /** Up: the same, and it wants an answer. */
  Question: 11,
  /** Up: it should be replaced. Says whether it goes on taking jobs until then, as a reserved one may. */
  Leaving: 12,
  /** Up: the next frame holds one of the late types of `DataTypes`. */
  LoadLateTypes: 13,

  /** Up: the id of the task whose module this job waits for, 0 while Effect alone loads, or undefined once all is there. */
  Loading: 14,

  /** Down: for the `Budget`: it is to say when it has no job, and can claim none. A ticket is in place of a job. */
  Rest: 15,
  /** Down: it has been given a share, and is to say when it has looked for a job. */
  Resume: 16,
  /** Up: it says either, with the ticket. */
  Done: 17,

  /** Down: whether it is to claim only from its own queue. */
  Reserve: 18,
  /** Down: a `WireErrand`, which it starts beside whatever else it has. */
  Errand: 19,
  /** Up, ends an errand: nothing, or the cause of its failure. */
  Report: 20,
  /** Up: an errand is about to run a layer's code. */
  Underway: 21,

  Own: 22
} as const

/** How a worker finds a task, and what it must know before it has loaded that. */
export interface TaskAddress {
  readonly id: number
  readonly moduleUrl: string
  readonly name: string
  readonly concurrency: number
  readonly isBuiltIn: boolean
  /** Whether the program has asked `Task.isMain`, so that importing its main module need not run it again. */
  readonly isMainGuarded: boolean
}

/**
 * What an errand does with the layers on its worker. Errands start in the order in which they were sent.
 *
 *   Warm       builds its task's layer, unless that is there
 *   Greet      the same, as the worker starts
 *   Stage      builds it anew, beside the one that serves
 *   Commit     lets all that were staged serve, and closes each old one after its last call
 *   Discard    closes all that were staged
 *   Vacate     closes the layers of a lease whose Scope succeeded
 *   Abandon    and of one whose Scope did not
 */
export type Step = "Warm" | "Greet" | "Stage" | "Commit" | "Discard" | "Vacate" | "Abandon"

export interface WireErrand {
  readonly step: Step
  readonly task: number
  readonly flags: number
  readonly span: WireSpanContext | undefined
  readonly annotations: Record<string, unknown> | undefined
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
  /** The input has attachments, which the worker must ask for. */
  Attachments: 64,
  /** The job's message only points to the input: it holds a handle to that, or the index of its attachment. */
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
  Moved: 4096,
  /** It runs nothing. The worker that claims it is reserved from then on, as by `Frame.Reserve`. */
  Ticket: 8192,
  Errand: 16_384,
  /** It is a lease's, and has that lease's own layers. */
  OwnLayers: 32_768,
  /** It is run only so that the code on its way gets compiled. */
  Rehearsal: 65_536
} as const

/** The flags that follow from what a job's input holds. */
export const flagsOf = ({ hasMoved, needsEffect, writer }: Parcel): number =>
  (hasMoved ? Flag.Moved : 0) |
  (needsEffect ? Flag.NeedsEffect : 0) |
  (writer.sizeBytes >= HUGE_MESSAGE_BYTES ? Flag.Huge : 0)

/** The chunks a stream may be ahead of its consumer. */
export const STREAM_WINDOW = 8

/** Effect's `Cause` as plain data, which a worker can build without loading Effect. */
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
