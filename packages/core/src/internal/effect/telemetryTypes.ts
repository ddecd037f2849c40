/** Logs and spans in the one form that both Effects convert to. */
import type * as Cause from "effect/Cause"
import type * as Option from "effect/Option"
import type * as Tracer from "effect/Tracer"

/** What a logger is told. `level` is an index into the levels, from `All` to `None`. */
export interface LogEntry {
  readonly level: number
  readonly message: ReadonlyArray<unknown>
  readonly cause: Cause.Cause<unknown>
  readonly annotations: Readonly<Record<string, unknown>>
  readonly logSpans: ReadonlyArray<readonly [label: string, startMillis: number]>
  readonly span: Tracer.AnySpan | undefined
}

/** What a tracer is told as a span starts. */
export interface SpanStart {
  readonly name: string
  readonly parent: Option.Option<Tracer.AnySpan>
  readonly links: ReadonlyArray<Tracer.SpanLink>
  readonly startTime: bigint
  readonly kind: Tracer.SpanKind
  /** Undefined to follow the parent. */
  readonly sampled: boolean | undefined
}

/** A span, but for the Context that it is annotated with. */
export type BareSpan = Omit<Tracer.Span, "context" | "annotations">
