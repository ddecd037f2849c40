/** The server example, on its own pool or on Piscina: `contender.js ours|piscina TIME_COST MEMORY_KIB`. */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { LimitExceeded } from "@effect-pal/core/PalError"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { Piscina } from "piscina"
import { POOL } from "../../../examples/dist/server/pool.js"
import { hashOnPool, makeRoutes, serve } from "../../../examples/dist/server/routes.js"
import type { Hashing } from "../../../examples/dist/server/tasks.js"

const [pool, timeCost, memoryCost] = process.argv.slice(2)
const cost = { timeCost: Number(timeCost), memoryCost: Number(memoryCost) }
const TIMEOUT = "30 seconds"

/** It is given no signal: that would kill the thread, and with it the process. */
const hashOnPiscina = () => {
  const { maxQueued, maxThreads, minThreads } = POOL
  const filename = new URL("piscina-worker.js", import.meta.url).href
  const piscina = new Piscina({ filename, minThreads, maxThreads, maxQueue: maxQueued })
  return (hashing: Hashing) =>
    Effect.tryPromise({
      try: (): Promise<string> => piscina.run(hashing),
      catch: () => new LimitExceeded({ resource: "queued tasks", limit: maxQueued })
    })
}

const server =
  pool === "ours"
    ? Layer.provide(serve(makeRoutes(hashOnPool, cost, TIMEOUT), 0), NodePal.layer(POOL))
    : serve(makeRoutes(hashOnPiscina(), cost, TIMEOUT), 0)

NodeRuntime.runMain(Layer.launch(server))
