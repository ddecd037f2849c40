/**
 * The one way in which a worker asks anything of its parent: to print, to log, to update a metric, to read Config.
 *
 * 1. A request belongs to a job, whose caller serves it, or to the worker itself, as job 0.
 * 2. Requests keep their order, among themselves and with the results of jobs.
 * 3. A question is a request that is answered, exactly once while both sides live. If it cannot cross, the answer says so.
 *    Any other that cannot cross becomes a warning in the log.
 * 4. An answer names its question by a ticket. Each side counts the questions, so a damaged one still has the right ticket.
 */
import type { OutputName } from "../../backends/ThreadBackend.js"
import type { Attachments } from "../codec/Writer.js"
import type { WireCause, WireSpanContext } from "./protocol.js"

export const nextTicket = (ticket: number): number => (ticket + 1) | 0

export type WireUpdate = readonly [operation: "update" | "modify", value: unknown]

/** What is done as a job's caller would do it. */
export type CallerRequest =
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
  | { readonly kind: "Config"; readonly question: unknown }

/** For a job with `Flag.Timed`. */
export interface Timing {
  readonly kind: "Timing"
  readonly event: "Started" | "Finished"
  readonly atMillis: number
}

export type WireRequest =
  | CallerRequest
  | Timing
  | { readonly kind: "Print"; readonly name: OutputName; readonly chunk: string | Uint8Array }
  /** They come with the answer. */
  | { readonly kind: "Attachments" }

export type Answer = { readonly value: unknown } | { readonly cause: WireCause }

/** How the parent answers. */
export type Reply = (answer: Answer, attachments?: Attachments) => void

const WARNING_LEVEL = 4
const ERROR_LEVEL = 5

const log = (level: number, message: string, cause: WireCause | undefined): CallerRequest => ({
  kind: "Log",
  level,
  message: [message],
  cause,
  annotations: {},
  logSpans: [],
  spanId: undefined
})

/** Log records of the library's own. */
export const warning = (message: string): CallerRequest => log(WARNING_LEVEL, message, undefined)
export const errorLog = (message: string, cause?: WireCause): CallerRequest => log(ERROR_LEVEL, message, cause)
