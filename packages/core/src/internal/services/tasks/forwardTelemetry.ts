/** A logger and a tracer that send everything to the parent, where `TelemetryReplay` replays it. */
import * as Context from "effect/Context"
import * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import * as Option from "effect/Option"
import * as Tracer from "effect/Tracer"
import { toWire } from "../../effect3/wireCause.js"
import type { WireRecord, WireSpanContext } from "../../mechanisms/scheduler/protocol.js"

type Send = (record: WireRecord) => void

export const forwardingLogger = (send: Send): Logger.Logger<unknown, void> =>
  Logger.make(({ annotations, cause, context, logLevel, message, spans }) => {
    const span = Context.getOption(FiberRefs.getOrDefault(context, FiberRef.currentContext), Tracer.ParentSpan)
    send({
      kind: "Log",
      level: LogLevel.allLevels.findIndex((level) => level._tag === logLevel._tag),
      message: (Array.isArray(message) ? message : [message]).map(plain),
      cause: toWire(cause),
      annotations: Object.fromEntries([...annotations].map(([key, value]) => [key, plain(value)])),
      logSpans: [...spans].map(({ label, startTime }) => [label, startTime]),
      spanId: Option.getOrUndefined(span)?.spanId
    })
  })

/** Effect's data types lose their methods in crossing, so they go as they would print. A `Redacted` stays hidden. */
const plain = (value: unknown): unknown => {
  const inspectable = value as { toJSON?: () => unknown } | null | undefined
  const own = typeof inspectable?.toJSON === "function" && !(value instanceof Error || value instanceof Date)
  return own && !ArrayBuffer.isView(value) ? inspectable.toJSON!() : value
}

const randomHex = (digits: number): string => crypto.randomUUID().replaceAll("-", "").slice(-digits)

const wireContext = ({ sampled, spanId, traceId }: WireSpanContext): WireSpanContext => ({ traceId, spanId, sampled })

export const forwardingTracer = (send: Send): Tracer.Tracer =>
  Tracer.make({
    context: (f) => f(),
    span(name, parent, context, initialLinks, startTime, kind, options) {
      const above = Option.getOrUndefined(parent)
      const spanId = randomHex(16)
      const attributes = new Map(Object.entries(options?.attributes ?? {}))
      const events: Array<readonly [string, bigint, Record<string, unknown>]> = []
      const links = [...initialLinks]
      let status: Tracer.SpanStatus = { _tag: "Started", startTime }
      send({
        kind: "SpanStart",
        spanId,
        name,
        parent: above && wireContext(above),
        spanKind: kind,
        startNanos: startTime
      })
      return {
        _tag: "Span",
        name,
        spanId,
        traceId: above?.traceId ?? randomHex(32),
        sampled: above?.sampled ?? true,
        parent,
        context,
        attributes,
        links,
        kind,
        get status() {
          return status
        },
        attribute: (key, value) => void attributes.set(key, value),
        event: (event, nanos, fields) => void events.push([event, nanos, fields ?? {}]),
        addLinks: (more) => void links.push(...more),
        end(endTime, exit) {
          status = { _tag: "Ended", startTime, endTime, exit }
          send({
            kind: "SpanEnd",
            spanId,
            endNanos: endTime,
            cause: exit._tag === "Failure" ? toWire(exit.cause) : undefined,
            attributes,
            events,
            links: links.map((link) => [wireContext(link.span), link.attributes])
          })
        }
      }
    }
  })
