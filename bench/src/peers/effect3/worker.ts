import * as WorkerRunner from "@effect/platform/WorkerRunner"
import * as NodeWorkerRunner from "@effect/platform-node/NodeWorkerRunner"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as work from "../../work.js"

const functions = new Map<string, (input: never) => unknown>(Object.entries(work))
const serve = WorkerRunner.layer(([name, input]: [string, never]) => Effect.sync(() => functions.get(name)!(input)))
Effect.runFork(WorkerRunner.launch(Layer.provide(serve, NodeWorkerRunner.layer)))
