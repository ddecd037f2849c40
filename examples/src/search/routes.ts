// What the server answers.
import { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as HttpServerResponse from "@effect/platform/HttpServerResponse"
import * as Effect from "effect/Effect"
import type { Route } from "#twin/server/http.js"
import type { Searcher } from "./Searcher.js"

const json = (value: unknown, status: number) =>
  HttpServerResponse.text(`${JSON.stringify(value)}\n`, { status, contentType: "application/json" })

export const get = <R>(
  path: `/${string}`,
  answer: (query: URLSearchParams) => Effect.Effect<unknown, Error, R>
): Route<R> => [
  "GET",
  path,
  Effect.flatMap(HttpServerRequest, ({ url }) => answer(new URL(url, "http://localhost").searchParams)).pipe(
    Effect.map((value) => (value === undefined ? json({ error: "Not found" }, 404) : json(value, 200))),
    Effect.catchAll((error) => Effect.as(Effect.logError(error.message), json({ error: "The request failed" }, 500)))
  )
]

export const makeRoutes = ({ find, search, stats }: Searcher<unknown>): Array<Route<never>> => [
  get("/search", (query) => search(query.get("q") ?? "")),
  get("/document", (query) => find(query.get("id") ?? "")),
  get("/stats", () => stats)
]
