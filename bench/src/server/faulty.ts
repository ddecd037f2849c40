/** The server example, with a route for each task of `faults.ts`, and one that weighs it: `faulty.js native|node`. */
import * as HttpServerResponse from "@effect/platform/HttpServerResponse"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { POOL } from "../../../examples/dist/server/pool.js"
import { hashOnPool, makeRoutes, type Route, respond, serve } from "../../../examples/dist/server/routes.js"
import { weigh } from "../soak/growth.js"
import { FAULTS } from "./faults.js"

const faultRoutes = Object.entries(FAULTS).map(([name, task]): Route<Threadpool> => {
  const call = Effect.flatMap(Threadpool, (pool) => pool.tryRun(task, undefined, { priority: "high" }))
  return ["GET", `/${name}`, respond(call, task === FAULTS.spins || task === FAULTS.hashesLong ? 100 : "20 seconds")]
})

const routes: Array<Route<Threadpool>> = [
  ...makeRoutes(hashOnPool, { timeCost: 2, memoryCost: 2048 }, "20 seconds"),
  ...faultRoutes,
  ["GET", "/weight", Effect.sync(() => HttpServerResponse.text(JSON.stringify(weigh())))]
]

// The grace period is short, so that threads are ended in the middle of a hash.
const pool = (process.argv[2] === "node" ? NodePal : NativePal).layer({ ...POOL, gracePeriod: 50 })
NodeRuntime.runMain(Layer.launch(Layer.provide(serve(routes, 0), pool)))
