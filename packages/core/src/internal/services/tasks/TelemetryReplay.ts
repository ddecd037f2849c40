/** Replays a task's logs, spans, metric updates and reads of Config, as if the caller had made them. */

import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import { answer } from "#twin/callerConfig.js"
import { forkWith, type Settings } from "#twin/fibers.js"
import { updateMetric } from "#twin/taskMetrics.js"
import { linkTo, logAt, parentSpanIn, spanNanos, startSpan, withMinimumLevel } from "#twin/telemetry.js"
import { fromWire, toWire } from "#twin/wireCause.js"
import type { AsyncContext } from "../../mechanisms/base/asyncContext.js"
import type { Reply, WireRecord, WireSpanContext } from "../../mechanisms/scheduler/protocol.js"

export class TelemetryReplay {
  private readonly open = new Map<string, Tracer.Span>()

  constructor(
    private readonly settings: Settings,
    private readonly asyncContext: AsyncContext
  ) {}

  /** Runs an Effect as the caller would. */
  run(effect: Effect.Effect<void>): void {
    this.asyncContext.runInAsyncScope(() => forkWith(this.settings, effect))
  }

  replay(record: WireRecord, reply?: Reply): void {
    // As an Effect, so that a logger or tracer that throws cannot break the loop that reads results.
    this.run(Effect.suspend(() => this.apply(record, reply) ?? Effect.void))
  }

  /** Ends the spans that a dead thread left open. */
  endAll(exit: Exit.Exit<unknown, unknown>): void {
    const spans = [...this.open.values()].reverse()
    this.open.clear()
    if (spans.length === 0) return
    this.run(
      Effect.clockWith((clock) =>
        Effect.sync(() => {
          for (const span of spans) span.end(spanNanos(clock), exit)
        })
      )
    )
  }

  private apply(record: WireRecord, reply: Reply | undefined): Effect.Effect<void> | undefined {
    if (record.kind === "Log") return this.log(record)
    if (record.kind === "Config") return this.answer(record.id, record.question, reply!)
    if (record.kind === "Metric") updateMetric(this.settings, record.series, record.updates)
    else if (record.kind === "SpanStart") this.start(record)
    else if (record.kind === "SpanEnd") this.end(record)
    return undefined
  }

  private answer(id: number, question: unknown, reply: Reply): Effect.Effect<void> {
    return Effect.map(Effect.exit(Effect.suspend(() => answer(question))), (exit) =>
      reply(
        exit._tag === "Success"
          ? { id, value: exit.value, cause: undefined }
          : { id, value: undefined, cause: toWire(exit.cause) ?? { kind: "Interrupt" } }
      )
    )
  }

  private log({
    annotations,
    cause,
    level,
    logSpans,
    message,
    spanId
  }: Extract<WireRecord, { kind: "Log" }>): Effect.Effect<void> {
    const parts = cause === undefined ? message : [...message, fromWire(cause)]
    // The task's thread has applied the minimum already, perhaps a lower one of its own.
    const log = withMinimumLevel(Effect.annotateLogs(logAt(level, logSpans, parts), annotations), 0)

    const span = spanId === undefined ? undefined : this.open.get(spanId)
    return span === undefined ? log : Effect.withParentSpan(log, span)
  }

  private start({
    name,
    parent,
    sampled,
    spanId,
    spanKind,
    startNanos
  }: Extract<WireRecord, { kind: "SpanStart" }>): void {
    const span = startSpan(this.settings, {
      name,
      parent: Option.fromNullable(parent && this.findSpan(parent)),
      links: [],
      startTime: startNanos,
      kind: spanKind,
      sampled
    })
    if (span !== undefined) this.open.set(spanId, span)
  }

  /** One of the task's own spans, or the caller's, or else one of another process. */
  private findSpan(wire: WireSpanContext): Tracer.AnySpan {
    const callers = parentSpanIn(this.settings)
    return this.open.get(wire.spanId) ?? (callers?.spanId === wire.spanId ? callers : Tracer.externalSpan(wire))
  }

  private end(record: Extract<WireRecord, { kind: "SpanEnd" }>): void {
    const span = this.open.get(record.spanId)
    if (span === undefined) return
    this.open.delete(record.spanId)
    for (const [key, value] of record.attributes) span.attribute(key, value)
    for (const [name, nanos, attributes] of record.events) span.event(name, nanos, attributes)
    if (record.links.length > 0) {
      span.addLinks(record.links.map(([to, attributes]) => linkTo(Tracer.externalSpan(to), attributes)))
    }
    span.end(record.endNanos, record.cause === undefined ? Exit.void : Exit.failCause(fromWire(record.cause)))
  }
}
