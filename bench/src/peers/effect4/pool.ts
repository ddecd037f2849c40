/** Effect's own pool of threads, which is a protocol of its RPC. Spans are off, and the Schemas check nothing. */
import { Worker } from "node:worker_threads"
import * as NodeWorker from "@effect/platform-node/NodeWorker"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcClient from "effect/rpc/RpcClient"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"

export const WORKER_POOL_NAME = "Effect's RPC worker pool"

// The worker declares the same.
const Calls = RpcGroup.make(Rpc.make("call", { payload: Schema.Any, success: Schema.Any }))

/** Calls a function of `work.ts`. */
export type Execute = (name: string, input: unknown) => Effect.Effect<unknown, unknown>

/** `concurrency` is the number of tasks for each thread. */
export const startWorkerPool = (size: number, concurrency: number): Effect.Effect<Execute, unknown, Scope.Scope> =>
  Effect.gen(function* () {
    const spawner = NodeWorker.layer(() => new Worker(new URL("./worker.js", import.meta.url)))
    const protocol = yield* Layer.build(Layer.provide(RpcClient.layerProtocolWorker({ size, concurrency }), spawner))
    const client = yield* Effect.provide(RpcClient.make(Calls, { disableTracing: true }), protocol)
    return (name, input) => client.call([name, input])
  })
