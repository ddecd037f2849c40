/** Effect's own pool of threads. */
import { Worker } from "node:worker_threads"
import * as PlatformWorker from "@effect/platform/Worker"
import * as NodeWorker from "@effect/platform-node/NodeWorker"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"

export const WORKER_POOL_NAME = "@effect/platform's Worker pool"

/** Calls a function of `work.ts`. */
export type Execute = (name: string, input: unknown) => Effect.Effect<unknown, unknown>

/** `concurrency` is the number of tasks for each thread. */
export const startWorkerPool = (size: number, concurrency: number): Effect.Effect<Execute, unknown, Scope.Scope> =>
  Effect.gen(function* () {
    const spawner = yield* Layer.build(NodeWorker.layer(() => new Worker(new URL("./worker.js", import.meta.url))))
    const pool = yield* Effect.provide(PlatformWorker.makePool<unknown, unknown, never>({ size, concurrency }), spawner)
    return (name, input) => pool.executeEffect([name, input])
  })
