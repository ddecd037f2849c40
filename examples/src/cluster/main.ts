// The same task on several machines: Effect's cluster spreads the calls, and each runner has a pool of its own.
// With the arguments DATABASE PORT it is a runner on 127.0.0.1, and with DATABASE alone a client.
import * as Entity from "@effect/cluster/Entity"
import * as RunnerAddress from "@effect/cluster/RunnerAddress"
import * as ShardId from "@effect/cluster/ShardId"
import { Sharding } from "@effect/cluster/Sharding"
import * as ShardingConfig from "@effect/cluster/ShardingConfig"
import * as NodeClusterSocket from "@effect/platform-node/NodeClusterSocket"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as Rpc from "@effect/rpc/Rpc"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { sharedFile } from "#twin/cluster/database.js"
import { intBetween } from "#twin/cluster/schemas.js"
import { commandOf } from "#twin/commands.js"
import { countPrimes } from "./tasks.js"

const [database, port] = process.argv.slice(2)
if (database === undefined) {
  console.error(`Usage: ${commandOf("cluster")} DATABASE [PORT]`)
  process.exit(2)
}

const Primes = Entity.make("Primes", [
  Rpc.make("Count", {
    payload: { below: intBetween(0, 1e8) },
    success: Schema.Struct({ count: Schema.Int, runner: Schema.String })
  })
])

const PrimesLive = Primes.toLayer(
  Effect.map(Threadpool, (pool) => ({
    Count: ({ payload }: { payload: { below: number } }) =>
      Effect.map(Effect.orDie(pool.run(countPrimes, payload.below)), (count) => ({ count, runner: port }))
  }))
)

// A runner joins in the background, and can serve calls once the others have handed it a shard.
const joined = Effect.gen(function* () {
  const { hasShardId } = yield* Sharding
  const shards = Array.from({ length: ShardingConfig.defaults.shardsPerGroup }, (_, at) =>
    ShardId.make("default", at + 1)
  )
  while (!shards.some(hasShardId)) yield* Effect.sleep(100)
  yield* Console.log("ready")
})

const runner = () => {
  const shardingConfig = {
    runnerAddress: Option.some(RunnerAddress.make("127.0.0.1", Number(port))),
    refreshAssignmentsInterval: 500
  }
  return Layer.provide(Layer.effectDiscard(joined), PrimesLive).pipe(
    Layer.provide([NodePal.layer(), NodeClusterSocket.layer({ shardingConfig })]),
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
}).pipe(Effect.provide(NodeClusterSocket.layer({ clientOnly: true })))

const sql = sharedFile(database)
NodeRuntime.runMain<unknown, unknown>(port === undefined ? Effect.provide(client, sql) : Effect.provide(runner(), sql))
