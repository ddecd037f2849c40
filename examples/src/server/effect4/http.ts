// Effect's HTTP server and metrics.
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as ByteSize from "effect/ByteSize"
import type * as Effect from "effect/Effect"
import * as HttpRouter from "effect/http/HttpRouter"
import * as HttpServerRequest from "effect/http/HttpServerRequest"
import type { HttpServerResponse } from "effect/http/HttpServerResponse"
import * as Layer from "effect/Layer"
import * as PrometheusMetrics from "effect/observability/PrometheusMetrics"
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
  HttpRouter.serve(
    HttpRouter.addAll(routes.map(([method, path, handler]) => HttpRouter.route(method, path, handler))),
    {
      disableLogger: true
    }
  ).pipe(
    Layer.provide(NodeHttpServer.layer(listener, { host: "127.0.0.1", port })),
    Layer.provide(Layer.succeed(HttpServerRequest.MaxBodySize, ByteSize.bytes(MAX_BODY_BYTES)))
  ) as Layer.Layer<never, unknown, R>

/** In Prometheus's format. */
export const metricsText: Effect.Effect<string> = PrometheusMetrics.format()
