import * as FileSystem from "@effect/platform/FileSystem"
import * as Path from "@effect/platform/Path"
import * as NodeContext from "@effect/platform-node/NodeContext"
import { expect, it } from "@effect/vitest"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { folderWith } from "../../../test-support/process.js"

it.live("FileSystem and Path have all that @effect/platform-node's have", () =>
  Effect.gen(function* () {
    const members = Effect.map(Effect.all([FileSystem.FileSystem, Path.Path]), (services) =>
      services.map(Reflect.ownKeys)
    )
    const [ours, theirs] = [
      yield* Effect.provide(members, NodePal.layer()),
      yield* Effect.provide(members, NodeContext.layer)
    ]
    expect(theirs.flatMap((keys, index) => keys.filter((key) => !ours[index].includes(key)))).toEqual([])
  })
)

it.live("each kind of method works before the real services have loaded", () =>
  Effect.gen(function* () {
    const [fs, path, folder] = [yield* FileSystem.FileSystem, yield* Path.Path, folderWith({ a: "text" })]
    const [a, b] = ["a", "b"].map((name) => path.join(folder, name))
    const uses = [
      Stream.run(fs.stream(a), fs.sink(b)),
      fs.readFileString(b),
      Effect.flatMap(path.toFileUrl(a), path.fromFileUrl)
    ]
    expect(yield* Effect.all(uses)).toEqual([undefined, "text", a])
  }).pipe(Effect.provide(NodePal.layer()))
)
