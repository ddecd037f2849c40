// Effect's HTTP server and metrics.
import * as HttpRouter from "@effect/platform/HttpRouter"
import * as HttpServer from "@effect/platform/HttpServer"
import * as HttpServerRequest from "@effect/platform/HttpServerRequest"
import type { HttpServerResponse } from "@effect/platform/HttpServerResponse"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Metric from "effect/Metric"
import type * as MetricPair from "effect/MetricPair"
import * as MetricState from "effect/MetricState"
import * as Option from "effect/Option"
import { makeListener } from "../listener.js"

const MAX_BODY_BYTES = 4096

export type Handler<R> = Effect.Effect<HttpServerResponse, unknown, R>
export type Route<R> = readonly ["GET" | "POST", `/${string}`, Handler<R | HttpServerRequest.HttpServerRequest>]

/** When the layer closes, it stops listening and waits for the requests that are under way. */
export const serve = <R>(
  routes: ReadonlyArray<Route<R>>,
  port: number,
  listener: typeof makeListener = makeListener
): Layer.Layer<never, unknown, R> =>
  HttpRouter.fromIterable(routes.map(([method, path, handler]) => HttpRouter.makeRoute(method, path, handler))).pipe(
    HttpServerRequest.withMaxBodySize(Option.some(MAX_BODY_BYTES)),
    HttpServer.serve(),
    HttpServer.withLogAddress,
    Layer.provide(NodeHttpServer.layer(listener, { host: "127.0.0.1", port }))
  ) as Layer.Layer<never, unknown, R>

const linesOf = ({ metricKey: { name, tags }, metricState: state }: MetricPair.MetricPair.Untyped): Array<string> => {
  const line = (suffix: string, value: number | bigint, ...more: Array<string>) =>
    `${name}${suffix}{${[...tags.map((tag) => `${tag.key}=${JSON.stringify(tag.value)}`), ...more]}} ${value}\n`

  if (MetricState.isGaugeState(state)) return [line("", state.value)]
  if (MetricState.isCounterState(state)) return [line("", state.count)]
  if (!MetricState.isHistogramState(state)) return []
  const buckets = state.buckets.map(([bound, count]) =>
    line("_bucket", count, `le="${Number.isFinite(bound) ? bound : "+Inf"}"`)
  )
  return [...buckets, line("_sum", state.sum), line("_count", state.count)]
}

/** The gauges, counters and histograms, in Prometheus's format. */
export const metricsText: Effect.Effect<string> = Effect.map(Metric.snapshot, (pairs) =>
  pairs.flatMap(linesOf).join("")
)
