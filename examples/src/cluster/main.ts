// The same task on several machines: @effect/cluster spreads the calls, and each runner has a pool of its own.
//
//   node examples/dist/cluster/main.js DATABASE PORT    a runner on 127.0.0.1
//   node examples/dist/cluster/main.js DATABASE         a client
import * as Entity from "@effect/cluster/Entity"
import * as RunnerAddress from "@effect/cluster/RunnerAddress"
import * as NodeClusterSocket from "@effect/platform-node/NodeClusterSocket"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as Rpc from "@effect/rpc/Rpc"
import * as LibsqlClient from "@effect/sql-libsql/LibsqlClient"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { countPrimes } from "./tasks.js"

const [database, port] = process.argv.slice(2)
if (database === undefined) {
  console.error("Usage: node examples/dist/cluster/main.js DATABASE [PORT]")
  process.exit(2)
}

const Primes = Entity.make("Primes", [
  Rpc.make("Count", {
    payload: { below: Schema.Int.pipe(Schema.between(0, 1e8)) },
    success: Schema.Struct({ count: Schema.Int, runner: Schema.String })
  })
])

const PrimesLive = Primes.toLayer(
  Effect.map(Threadpool, (pool) => ({
    Count: ({ payload }: { payload: { below: number } }) =>
      Effect.map(Effect.orDie(pool.run(countPrimes, payload.below)), (count) => ({ count, runner: port }))
  }))
)

// Runners find each other through a database. On one machine a file will do, if they wait for each other's writes.
const sql = Layer.tap(LibsqlClient.layer({ url: `file:${database}` }), (context) =>
  Effect.provide(
    Effect.flatMap(LibsqlClient.LibsqlClient, (client) => client`PRAGMA busy_timeout = 10000`),
    context
  )
)

const runner = () => {
  const shardingConfig = {
    runnerAddress: Option.some(RunnerAddress.make("127.0.0.1", Number(port))),
    refreshAssignmentsInterval: 500
  }
  return PrimesLive.pipe(
    Layer.provide([NodePal.layer(), Layer.provide(NodeClusterSocket.layer({ shardingConfig }), sql)]),
    Layer.tap(() => Console.log("ready")),
    Layer.launch
  )
}

const client = Effect.gen(function* () {
  const primes = yield* Primes.client
  const ask = (below: number) =>
    Effect.flatMap(primes(String(below)).Count({ below }), ({ count, runner }) =>
      Console.log(`${count} primes below ${below}, from ${runner}`)
    )
  yield* Effect.forEach(
    Array.from({ length: 20 }, (_, index) => (index + 1) * 50_000),
    ask,
    { concurrency: 8 }
  )
}).pipe(Effect.provide(Layer.provide(NodeClusterSocket.layer({ clientOnly: true }), sql)))

NodeRuntime.runMain<unknown, unknown>(port === undefined ? client : runner())
