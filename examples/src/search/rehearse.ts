// `warm` readies the pool, but Node compiles the rest as it first runs: the ranking, and HTTP's many layers. That would make
// the first request ten times as slow as later ones. Leave this out if one slow request does not matter.
import { once } from "node:events"
import { get } from "node:http"
import type { AddressInfo } from "node:net"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { quietly } from "#twin/logs.js"
import { serve } from "#twin/server/http.js"
import { makeListener } from "../server/listener.js"
import { makeRoutes } from "./routes.js"
import type { Searcher } from "./Searcher.js"

/** They take about a second. After 30, the first request still takes twice as long as later ones. */
export const SAMPLES = 300

const request = async (port: number, query: string) => {
  const path = `/search?${new URLSearchParams({ q: query })}`
  const [response] = await once(get({ host: "127.0.0.1", port, path, agent: false }), "response")
  await once(response.resume(), "end")
}

/** Runs some searches on each thread, and through a server of the same routes on a spare port. */
export const rehearse = (searcher: Searcher<unknown>, samples: number = SAMPLES): Effect.Effect<void, unknown> =>
  Effect.gen(function* () {
    const listener = makeListener()
    yield* Layer.build(serve(makeRoutes(searcher), 0, () => listener))
    const { port } = listener.address() as AddressInfo
    for (let number = 0; number < samples; number++) {
      const query = yield* searcher.sample(number)
      yield* Effect.promise(() => request(port, query))
    }
  }).pipe(Effect.scoped, quietly)
