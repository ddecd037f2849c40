/** Serves a task's requests as if its caller had made them: logs, spans, metric updates and reads of Config. */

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
import type { WireSpanContext } from "../../mechanisms/transport/protocol.js"
import type { Answer, CallerRequest, Reply } from "../../mechanisms/transport/wireRequests.js"

const toAnswer = (exit: Exit.Exit<unknown, unknown>): Answer =>
  exit._tag === "Success" ? { value: exit.value } : { cause: toWire(exit.cause) ?? { kind: "Interrupt" } }

export class Responder {
  private readonly open = new Map<string, Tracer.Span>()

  constructor(
    private readonly settings: Settings,
    private readonly asyncContext: AsyncContext
  ) {}

  /** Runs an Effect as the caller would. */
  run(effect: Effect.Effect<unknown, unknown>): void {
    this.asyncContext.runInAsyncScope(() => forkWith(this.settings, effect))
  }

  serve(request: CallerRequest, reply?: Reply): void {
    // As an Effect, so that a logger or tracer that throws cannot break the loop that reads results.
    const served = Effect.suspend(() => this.apply(request) ?? Effect.void)
    this.run(reply === undefined ? served : Effect.map(Effect.exit(served), (exit) => reply(toAnswer(exit))))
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

  private apply(request: CallerRequest): Effect.Effect<unknown, unknown> | undefined {
    if (request.kind === "Log") return this.log(request)
    if (request.kind === "Config") return answer(request.question)
    if (request.kind === "Metric") updateMetric(this.settings, request.series, request.updates)
    else if (request.kind === "SpanStart") this.start(request)
    else this.end(request)
    return undefined
  }

  private log({
    annotations,
    cause,
    level,
    logSpans,
    message,
    spanId
  }: Extract<CallerRequest, { kind: "Log" }>): Effect.Effect<void> {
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
  }: Extract<CallerRequest, { kind: "SpanStart" }>): void {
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

  private end(record: Extract<CallerRequest, { kind: "SpanEnd" }>): void {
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
