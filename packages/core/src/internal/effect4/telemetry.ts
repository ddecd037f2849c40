/** Effect's loggers, log levels and tracers. */
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import type * as LogLevel from "effect/LogLevel"
import * as Option from "effect/Option"
import * as References from "effect/References"
import * as Tracer from "effect/Tracer"
import type { BareSpan, LogEntry, SpanStart } from "../effect/telemetryTypes.js"
import type { AnyFiber, Settings } from "./fibers.js"

const LEVELS: ReadonlyArray<LogLevel.LogLevel> = ["All", "Trace", "Debug", "Info", "Warn", "Error", "Fatal", "None"]

export const minimumLevelOf = (fiber: AnyFiber): number => LEVELS.indexOf(fiber.cache.minimumLogLevel)

/** Undefined if there are none. */
export const annotationsOf = (fiber: AnyFiber): LogEntry["annotations"] | undefined => {
  const annotations = fiber.getRef(References.CurrentLogAnnotations)
  for (const _ in annotations) return annotations
  return undefined
}

export const withMinimumLevel = <A, E, R>(effect: Effect.Effect<A, E, R>, level: number): Effect.Effect<A, E, R> =>
  Effect.provideService(effect, References.MinimumLogLevel, LEVELS[level])

export const parentSpanIn = (settings: Settings): Tracer.AnySpan | undefined =>
  Context.getOrUndefined(settings, Tracer.ParentSpan)

/** Makes `onLog` the only logger. */
export const withLogger = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  onLog: (entry: LogEntry) => void
): Effect.Effect<A, E, R> => {
  const logger = Logger.make(({ cause, fiber, logLevel, message }) =>
    onLog({
      level: LEVELS.indexOf(logLevel),
      message: Array.isArray(message) ? message : [message],
      cause,
      annotations: fiber.getRef(References.CurrentLogAnnotations),
      logSpans: fiber.getRef(References.CurrentLogSpans),
      span: fiber.cache.span
    })
  )
  return Effect.provideService(effect, Logger.CurrentLoggers, new Set([logger]))
}

/** Logs at a level, inside these log spans as well as the current ones. */
export const logAt = (
  level: number,
  logSpans: LogEntry["logSpans"],
  message: ReadonlyArray<unknown>
): Effect.Effect<void> => {
  const inner = logSpans as ReadonlyArray<[string, number]>
  const log = Effect.logWithLevel(LEVELS[level] as LogLevel.Severity)(...message)
  return Effect.updateService(log, References.CurrentLogSpans, (outer) => [...inner, ...outer])
}

export const makeTracer = (start: (options: SpanStart) => BareSpan): Tracer.Tracer =>
  Tracer.make({ span: (options) => Object.assign(start(options), { annotations: options.annotations }) })

/** Starts a span on the tracer of these settings, unless tracing is off. */
export const startSpan = (settings: Settings, start: SpanStart): Tracer.Span | undefined => {
  if (!Context.get(settings, References.TracerEnabled)) return undefined
  return Context.get(settings, Tracer.Tracer).span({
    ...start,
    annotations: Context.empty(),
    links: [...start.links],
    root: Option.isNone(start.parent),
    sampled: start.sampled ?? true
  })
}

export const linkTo = (span: Tracer.AnySpan, attributes: Record<string, unknown>): Tracer.SpanLink => ({
  span,
  attributes
})

/** The time as spans have it. */
export const spanNanos = (clock: Clock.Clock): bigint => clock.currentTimeNanosUnsafe()
