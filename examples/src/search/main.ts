// A search server. Try it with the arguments `catalog.jsonl --generate 10000`, and then: curl "127.0.0.1:3000/search?q=red+lamp"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as BestPal from "@effect-pal/native/BestPal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { serve } from "#twin/server/http.js"
import { writeCatalog } from "./catalog.js"
import { watchHangups } from "./hangups.js"
import { readOptions } from "./options.js"
import { rehearse } from "./rehearse.js"
import { makeRoutes } from "./routes.js"
import { makeSearcher } from "./Searcher.js"

const { generate, path, port, samples, threads } = readOptions()

const program = Effect.gen(function* () {
  // First of all, since a SIGHUP that nothing listens for ends the process.
  const nextHangup = yield* watchHangups
  if (generate !== undefined) yield* Effect.promise(() => writeCatalog(path, generate))

  const searcher = yield* makeSearcher(path)
  yield* rehearse(searcher, samples)
  yield* Layer.build(serve(makeRoutes(searcher), port))
  yield* Effect.log(`To read the files again: kill -HUP ${process.pid}`)
  return yield* Effect.forever(Effect.zipRight(nextHangup, searcher.refresh))
})

// SIGTERM interrupts it: a reload stops, the server answers its last requests, and then the index and the pool close.
program.pipe(Effect.scoped, Effect.provide(BestPal.layer({ maxThreads: threads })), NodeRuntime.runMain)
