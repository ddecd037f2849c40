/** Effect's loggers, log levels and tracers. */
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as List from "effect/List"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as LogSpan from "effect/LogSpan"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import type { BareSpan, LogEntry, SpanStart } from "../effect/telemetryTypes.js"
import type { AnyFiber, Settings } from "./fibers.js"

let recentLevel: LogLevel.LogLevel = LogLevel.allLevels[0]
let recentIndex = 0

/** Each call of a task asks, and nearly always about the same level. */
const indexOf = (level: LogLevel.LogLevel): number => {
  if (level !== recentLevel) recentIndex = LogLevel.allLevels.findIndex(({ _tag }) => _tag === level._tag)
  recentLevel = level
  return recentIndex
}

export const minimumLevelOf = (fiber: AnyFiber): number => indexOf(fiber.getFiberRef(FiberRef.currentMinimumLogLevel))

/** Undefined if there are none. */
export const annotationsOf = (fiber: AnyFiber): LogEntry["annotations"] | undefined => {
  const annotations = fiber.getFiberRef(FiberRef.currentLogAnnotations)
  return HashMap.isEmpty(annotations) ? undefined : Object.fromEntries(annotations)
}

export const withMinimumLevel = <A, E, R>(effect: Effect.Effect<A, E, R>, level: number): Effect.Effect<A, E, R> =>
  Effect.locally(effect, FiberRef.currentMinimumLogLevel, LogLevel.allLevels[level])

export const parentSpanIn = (settings: Settings): Tracer.AnySpan | undefined =>
  Option.getOrUndefined(Context.getOption(FiberRefs.getOrDefault(settings, FiberRef.currentContext), Tracer.ParentSpan))

/** Makes `onLog` the only logger. */
export const withLogger = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  onLog: (entry: LogEntry) => void
): Effect.Effect<A, E, R> => {
  const logger = Logger.make(({ annotations, cause, context, logLevel, message, spans }) =>
    onLog({
      level: indexOf(logLevel),
      message: Array.isArray(message) ? message : [message],
      cause,
      annotations: Object.fromEntries(annotations),
      logSpans: Array.from(spans, ({ label, startTime }) => [label, startTime]),
      span: parentSpanIn(context)
    })
  )
  return Effect.locally(effect, FiberRef.currentLoggers, HashSet.make(logger))
}

/** Logs at a level, inside these log spans as well as the current ones. */
export const logAt = (
  level: number,
  logSpans: LogEntry["logSpans"],
  message: ReadonlyArray<unknown>
): Effect.Effect<void> => {
  const inner = List.fromIterable(logSpans.map(([label, start]) => LogSpan.make(label, start)))
  const log = Effect.logWithLevel(LogLevel.allLevels[level], ...message)
  return Effect.locallyWith(log, FiberRef.currentLogSpan, (outer) => List.appendAll(inner, outer))
}

export const makeTracer = (start: (options: SpanStart) => BareSpan): Tracer.Tracer =>
  Tracer.make({
    context: (run) => run(),
    span(name, parent, context, links, startTime, kind, options) {
      const span = start({ name, parent, links, startTime, kind, sampled: undefined })
      for (const [key, value] of Object.entries(options?.attributes ?? {})) span.attribute(key, value)
      return Object.assign(span, { context })
    }
  })

/** Starts a span on the tracer of these settings, unless tracing is off. */
export const startSpan = (
  settings: Settings,
  { kind, links, name, parent, startTime }: SpanStart
): Tracer.Span | undefined => {
  if (!FiberRefs.getOrDefault(settings, FiberRef.currentTracerEnabled)) return undefined
  const tracer = Context.get(FiberRefs.getOrDefault(settings, DefaultServices.currentServices), Tracer.Tracer)
  return tracer.span(name, parent, Context.empty(), links, startTime, kind)
}

export const linkTo = (span: Tracer.AnySpan, attributes: Record<string, unknown>): Tracer.SpanLink => ({
  _tag: "SpanLink",
  span,
  attributes
})

/** The time as spans have it. */
export const spanNanos = (clock: Clock.Clock): bigint => clock.unsafeCurrentTimeNanos()
