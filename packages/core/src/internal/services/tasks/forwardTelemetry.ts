/** A logger and a tracer that send everything to the parent, where `Responder` replays it. */

import * as Option from "effect/Option"
import type * as Tracer from "effect/Tracer"
import { makeTracer } from "#twin/telemetry.js"
import { toWire } from "#twin/wireCause.js"
import type { LogEntry } from "../../effect/telemetryTypes.js"
import type { WireSpanContext } from "../../mechanisms/transport/protocol.js"
import type { CallerRequest } from "../../mechanisms/transport/wireRequests.js"
import { plain, plainAnnotations } from "./plain.js"

/** Where the records of the running code go. */
export interface Outlet {
  send(record: CallerRequest): void
  /** The annotations that came from the caller, who still has them as they were before they crossed. */
  readonly inherited: LogEntry["annotations"] | undefined
}

export const forwardingLogger =
  (currentOutlet: () => Outlet) =>
  ({ annotations, cause, level, logSpans, message, span }: LogEntry): void => {
    const { inherited, send } = currentOutlet()
    const own = Object.entries(annotations).filter(
      ([key, value]) => inherited === undefined || !Object.hasOwn(inherited, key) || inherited[key] !== value
    )
    send({
      kind: "Log",
      level,
      message: message.map(plain),
      cause: toWire(cause),
      annotations: plainAnnotations(Object.fromEntries(own)),
      logSpans,
      spanId: span?.spanId
    })
  }

const randomHex = (digits: number): string => crypto.randomUUID().replaceAll("-", "").slice(-digits)

const wireContext = ({ sampled, spanId, traceId }: WireSpanContext): WireSpanContext => ({ traceId, spanId, sampled })

export const forwardingTracer = (currentOutlet: () => Outlet): Tracer.Tracer =>
  makeTracer((start) => {
    const { send } = currentOutlet()
    const { kind, name, parent, startTime } = start
    const above = Option.getOrUndefined(parent)
    const spanId = randomHex(16)
    const sampled = start.sampled ?? above?.sampled ?? true
    const attributes = new Map<string, unknown>()
    const events: Array<readonly [string, bigint, Record<string, unknown>]> = []
    const links = [...start.links]
    let status: Tracer.SpanStatus = { _tag: "Started", startTime }

    send({
      kind: "SpanStart",
      spanId,
      name,
      parent: above && wireContext(above),
      spanKind: kind,
      startNanos: startTime,
      sampled
    })

    return {
      _tag: "Span",
      name,
      spanId,
      traceId: above?.traceId ?? randomHex(32),
      sampled,
      parent,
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
  })
