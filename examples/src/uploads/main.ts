// Its arguments are FOLDER [PORT] [HOST], and then for example: nc -N 127.0.0.1 PORT < FILE
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import * as KvStore from "@effect-pal/core/KvStore"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { commandOf } from "#twin/commands.js"
import { serveUploads } from "./server.js"

const [folder, port = "0", host = "127.0.0.1"] = process.argv.slice(2)
if (folder === undefined) {
  console.error(`Usage: ${commandOf("uploads")} FOLDER [PORT] [HOST]`)
  process.exit(2)
}

Effect.gen(function* () {
  const listener = yield* (yield* AsyncSocket).listen({ host, port: Number(port) })
  console.log(`Listening on ${listener.address.host}:${listener.address.port}`)
  return yield* serveUploads(listener)
}).pipe(
  Effect.scoped,
  Effect.provide(Layer.provideMerge(KvStore.layerFile(folder), NodePal.layer({ maxBytes: 2 ** 31 }))),
  NodeRuntime.runMain
)
