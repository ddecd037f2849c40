// What the server answers. When a client leaves, Effect interrupts its request, and that cancels the task.
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as HttpServerResponse from "@effect/platform/HttpServerResponse"
import type { TaskError } from "@effect-pal/core/PalError"
import { Threadpool } from "@effect-pal/core/Threadpool"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { type Handler, metricsText, type Route } from "#twin/server/http.js"
import { type Cost, type Hashing, hashPassword } from "./tasks.js"

export { type Route, serve } from "#twin/server/http.js"

/** OWASP's least for Argon2id. */
export const COST: Cost = { timeCost: 2, memoryCost: 19 * 1024 }

const { text } = HttpServerResponse
const BUSY = text("The queue is full\n", { status: 503, headers: { "retry-after": "1" } })
const LATE = text("That took too long\n", { status: 504 })
const BROKEN = text("The task failed\n", { status: 500 })

/** Turns each way in which a call of the pool can end into a response. */
export const respond = <R>(call: Effect.Effect<string, TaskError, R>, timeout: Duration.DurationInput): Handler<R> =>
  call.pipe(
    Effect.timeoutOption(timeout),
    Effect.map((result) => (result._tag === "Some" ? text(`${result.value}\n`) : LATE)),
    Effect.catchAll((error) =>
      error._tag === "LimitExceeded" || error._tag === "Closed"
        ? Effect.succeed(BUSY)
        : Effect.as(Effect.logError(error.message), BROKEN)
    )
  )

/** `tryRun` refuses when the queue is full, where `run` would wait. */
export const hashOnPool = (hashing: Hashing): Effect.Effect<string, TaskError, Threadpool> =>
  Effect.flatMap(Threadpool, (pool) => pool.tryRun(hashPassword, hashing))

export const makeRoutes = <R>(
  hash: (hashing: Hashing) => Effect.Effect<string, TaskError, R>,
  cost: Cost,
  timeout: Duration.DurationInput
): Array<Route<R>> => {
  const hashBody = Effect.gen(function* () {
    const password = yield* (yield* HttpServerRequest).text
    return yield* respond(hash({ password, cost }), timeout)
  })
  return [
    ["POST", "/hash", hashBody],
    ["GET", "/health", Effect.succeed(text("ok\n"))],
    ["GET", "/metrics", Effect.map(metricsText, (metrics) => text(metrics))]
  ]
}
