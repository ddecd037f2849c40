/** Replays a task's logs and spans on the caller's loggers and tracer, as if the caller had made them. */

import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import * as List from "effect/List"
import * as LogLevel from "effect/LogLevel"
import * as LogSpan from "effect/LogSpan"
import * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import * as Tracer from "effect/Tracer"
import { fromWire } from "../../effect3/wireCause.js"
import type { AsyncContext } from "../../mechanisms/base/asyncContext.js"
import type { WireRecord } from "../../mechanisms/scheduler/protocol.js"

export class TelemetryReplay {
  private readonly runtime: Runtime.Runtime<never>
  private readonly open = new Map<string, Tracer.Span>()

  constructor(
    fiberRefs: FiberRefs.FiberRefs,
    private readonly asyncContext: AsyncContext
  ) {
    const context = FiberRefs.getOrDefault(fiberRefs, FiberRef.currentContext)
    this.runtime = Runtime.make({ context, fiberRefs, runtimeFlags: Runtime.defaultRuntimeFlags })
  }

  /** Runs an Effect as the caller would. */
  run(effect: Effect.Effect<void>): void {
    this.asyncContext.runInAsyncScope(() => Runtime.runFork(this.runtime)(effect))
  }

  replay(record: WireRecord): void {
    // As an Effect, so that a logger or tracer that throws cannot break the loop that reads results.
    this.run(Effect.suspend(() => this.apply(record) ?? Effect.void))
  }

  /** Ends the spans that a dead thread left open. */
  endAll(exit: Exit.Exit<unknown, unknown>): void {
    const spans = [...this.open.values()].reverse()
    this.open.clear()
    if (spans.length === 0) return
    this.run(
      Effect.clockWith((clock) =>
        Effect.sync(() => {
          for (const span of spans) span.end(clock.unsafeCurrentTimeNanos(), exit)
        })
      )
    )
  }

  private apply(record: WireRecord): Effect.Effect<void> | undefined {
    if (record.kind === "Log") return this.log(record)
    if (record.kind === "SpanStart") this.start(record)
    else if (record.kind === "SpanEnd") this.end(record)
    return undefined
  }

  private log(record: Extract<WireRecord, { kind: "Log" }>): Effect.Effect<void> {
    const cause = record.cause === undefined ? [] : [fromWire(record.cause)]
    const logSpans = List.fromIterable(record.logSpans.map(([label, start]) => LogSpan.make(label, start)))
    const log = Effect.logWithLevel(LogLevel.allLevels[record.level], ...record.message, ...cause).pipe(
      Effect.annotateLogs(record.annotations),
      Effect.locallyWith(FiberRef.currentLogSpan, (outer) => List.appendAll(logSpans, outer)),
      // The task's thread has applied the minimum already, perhaps a lower one of its own.
      Effect.locally(FiberRef.currentMinimumLogLevel, LogLevel.All)
    )
    const span = record.spanId === undefined ? undefined : this.open.get(record.spanId)
    return span === undefined ? log : Effect.withParentSpan(log, span)
  }

  private start({ name, parent, spanId, spanKind, startNanos }: Extract<WireRecord, { kind: "SpanStart" }>): void {
    const { context, fiberRefs } = this.runtime
    if (!FiberRefs.getOrDefault(fiberRefs, FiberRef.currentTracerEnabled)) return
    const tracer = Context.get(FiberRefs.getOrDefault(fiberRefs, DefaultServices.currentServices), Tracer.Tracer)
    const callers = Context.getOption(context, Tracer.ParentSpan)
    const resolved = Option.map(
      Option.fromNullable(parent),
      (wire) =>
        this.open.get(wire.spanId) ??
        (Option.isSome(callers) && callers.value.spanId === wire.spanId ? callers.value : Tracer.externalSpan(wire))
    )
    this.open.set(spanId, tracer.span(name, resolved, Context.empty(), [], startNanos, spanKind))
  }

  private end(record: Extract<WireRecord, { kind: "SpanEnd" }>): void {
    const span = this.open.get(record.spanId)
    if (span === undefined) return
    this.open.delete(record.spanId)
    for (const [key, value] of record.attributes) span.attribute(key, value)
    for (const [name, nanos, attributes] of record.events) span.event(name, nanos, attributes)
    if (record.links.length > 0) {
      span.addLinks(
        record.links.map(([to, attributes]) => ({ _tag: "SpanLink", span: Tracer.externalSpan(to), attributes }))
      )
    }
    span.end(record.endNanos, record.cause === undefined ? Exit.void : Exit.failCause(fromWire(record.cause)))
  }
}
