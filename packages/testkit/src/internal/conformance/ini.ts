import assert from "node:assert/strict"
import * as Ini from "@effect-pal/core/Ini"
import * as Effect from "effect/Effect"
import { fails, isInvalid, numbers, type Spec, spec } from "./harness.js"
import * as stores from "./tasks/stores.js"

export const specs: ReadonlyArray<Spec> = [
  spec("a missing file gives fallbacks, and a write makes it", {}, function* ({ fs, tempPath }) {
    const path = yield* tempPath()
    assert.equal((yield* Ini.read(path)).getString("s", "k", "none  "), "none")
    yield* Ini.writeString(path, "s", "k", undefined)
    assert.equal(yield* fs.exists(path), false)
    yield* Ini.writeString(path, "s", "k", "v")
    assert.match(yield* fs.readFileString(path), /^\[s]\r?\nk=v\r?\n$/)
    yield* fails(Ini.writeString(`${path}.none/file`, "s", "k", "v"), { _tag: "FileError", code: "ENOENT" })
    yield* isInvalid(Ini.writeString(path, "s", "k", "v\n[admin]"))
  }),

  spec(
    "writers on several threads lose nothing, and leave nothing beside the file",
    {},
    function* ({ fs, pool, tempPath }) {
      const folder = yield* tempPath()
      yield* fs.makeDirectory(folder)
      const path = `${folder}/app.ini`
      const keys = (prefix: string) => numbers(20).map((n) => prefix + n)
      const here = Effect.forEach(keys("a"), (key) => Ini.writeString(path, "s", key, key), { concurrency: 20 })
      yield* Effect.all(
        [here, pool.run(stores.writesKeys, [path, keys("b")]), pool.run(stores.writesKeys, [path, keys("c")])],
        { concurrency: 3 }
      )
      assert.deepEqual((yield* Ini.read(path)).keys("s").toSorted(), ["a", "b", "c"].flatMap(keys).sort())
      assert.deepEqual(yield* fs.readDirectory(folder), ["app.ini"])
    }
  ),

  spec("a file past 16 MiB is refused, and a folder is no file", {}, function* ({ files, fs, tempPath }) {
    const path = yield* tempPath()
    yield* Effect.scoped(Effect.flatMap(files.open(path), (file) => file.extend(2 ** 24 + 1)))
    yield* Effect.all([
      fails(Ini.read(path), { _tag: "LimitExceeded" }),
      fails(Ini.writeString(path, "s", "k", "v"), { _tag: "LimitExceeded" })
    ])
    yield* fails(Ini.read(yield* fs.makeTempDirectoryScoped()), { _tag: "FileError" })
  })
]
