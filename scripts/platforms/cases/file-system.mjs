// Tries the FileSystem that the node layers provide. Its code comes in a package apart from its
// interface, and the two may be of different versions.
import assert from "node:assert/strict"
import { FileSystem, makeNoop } from "@effect/platform/FileSystem"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import { runCases, runEffect } from "./runner.mjs"

const program = Effect.gen(function* () {
  const fs = yield* FileSystem
  assert.deepEqual(
    Object.keys(makeNoop({})).filter((name) => fs[name] === undefined),
    []
  )

  const folder = yield* fs.makeTempDirectoryScoped()
  yield* fs.writeFileString(`${folder}/a.txt`, "text")
  yield* fs.copyFile(`${folder}/a.txt`, `${folder}/b.md`)
  assert.deepEqual(
    [yield* fs.readFileString(`${folder}/b.md`), Number((yield* fs.stat(`${folder}/b.md`)).size)],
    ["text", 4]
  )
  assert.deepEqual((yield* fs.readDirectory(folder)).sort(), ["a.txt", "b.md"])
  if ("glob" in makeNoop({})) assert.deepEqual(yield* fs.glob("*.txt", { root: folder }), ["a.txt"])
})

await runCases([
  {
    name: "FileSystem is whole",
    run: (signal) => runEffect(Effect.provide(Effect.scoped(program), NodePal.layer()), signal)
  }
])
