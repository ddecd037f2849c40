import * as NodeWorkerRunner from "@effect/platform-node/NodeWorkerRunner"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as RpcServer from "effect/rpc/RpcServer"
import * as Schema from "effect/Schema"
import * as work from "../../work.js"

// The pool declares the same.
const Calls = RpcGroup.make(Rpc.make("call", { payload: Schema.Any, success: Schema.Any }))

const functions = new Map<string, (input: never) => unknown>(Object.entries(work))
const handlers = Calls.toLayer({
  call: ([name, input]: [string, never]) => Effect.sync(() => functions.get(name)!(input))
})

RpcServer.layer(Calls, { disableTracing: true }).pipe(
  Layer.provide([handlers, RpcServer.layerProtocolWorkerRunner]),
  Layer.provide(NodeWorkerRunner.layer),
  Layer.launch,
  Effect.runFork
)
