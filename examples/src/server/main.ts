// Its arguments are [PORT] [TIME_COST] [TIMEOUT_MILLIS]
// And then for example: curl -d secret http://127.0.0.1:PORT/hash
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Layer from "effect/Layer"
import { commandOf } from "#twin/commands.js"
import { POOL } from "./pool.js"
import { COST, hashOnPool, makeRoutes, serve } from "./routes.js"

const [port = 3000, timeCost = COST.timeCost, timeoutMillis = 2000] = process.argv.slice(2).map(Number)
if (!([port, timeCost, timeoutMillis].every(Number.isInteger) && timeCost > 0 && timeoutMillis > 0)) {
  console.error(`Usage: ${commandOf("server")} [PORT] [TIME_COST] [TIMEOUT_MILLIS]`)
  process.exit(2)
}

// On SIGTERM the layers close from the outside in: the server answers its last requests, and then the pool drains.
serve(makeRoutes(hashOnPool, { ...COST, timeCost }, timeoutMillis), port).pipe(
  Layer.provide(NodePal.layer(POOL)),
  Layer.launch,
  NodeRuntime.runMain
)
