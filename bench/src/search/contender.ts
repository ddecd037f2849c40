/** The search example, on its own pool or on Piscina. Its argument is a `Setup`, as JSON. */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as BestPal from "@effect-pal/native/BestPal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { rehearse, SAMPLES } from "../../../examples/dist/search/rehearse.js"
import { makeRoutes } from "../../../examples/dist/search/routes.js"
import { makeSearcher, type Searcher } from "../../../examples/dist/search/Searcher.js"
import { type Route, serve } from "../../../examples/dist/server/routes.js"
import { firstAndSteady, QUERY } from "./pacing.js"
import { piscinaSearcher } from "./piscinaSearcher.js"
import { buildHere, probes } from "./probes.js"

export interface Setup {
  readonly pool: "ours" | "piscina"
  readonly path: string
  /** What it does before it listens. By default all that the example does. Piscina is always warm. */
  readonly preparation?: "none" | "warm" | "samples"
  /** Whether it times calls of the pool before it listens, for `/report`. */
  readonly timesCalls?: boolean
}

const THREADS = 4
const { path, pool, preparation, timesCalls }: Setup = JSON.parse(process.argv[2])

const run = <R, R2, R3 = never>(make: Effect.Effect<Searcher<R>, Error, R2>, more: ReadonlyArray<Route<R3>>) =>
  Effect.gen(function* () {
    const start = performance.now()
    const searcher = yield* make
    const loadSeconds = (performance.now() - start) / 1000
    if (preparation === undefined) yield* rehearse(searcher)
    if (preparation === "samples") for (let number = 0; number < SAMPLES; number++) yield* searcher.sample(number)

    const call = () => Effect.runPromise(searcher.search(QUERY))
    const latencies = timesCalls ? yield* Effect.promise(() => firstAndSteady(call)) : {}
    const routes = [...makeRoutes(searcher), ...probes(searcher, { loadSeconds, ...latencies }), ...more]
    return yield* Layer.launch(serve<R | R3>(routes, 0))
  }).pipe(Effect.scoped)

const withoutWarm = (threads: Threadpool): Threadpool => ({ ...threads, warm: () => Effect.void })
const ours = makeSearcher(path).pipe(
  preparation === "none" ? Effect.updateService(Threadpool, withoutWarm) : (self) => self
)

const theirs = Effect.promise(() => piscinaSearcher(path, THREADS))

NodeRuntime.runMain(
  pool === "piscina" ? run(theirs, []) : Effect.provide(run(ours, [buildHere]), BestPal.layer({ maxThreads: THREADS }))
)
