import assert from "node:assert/strict"
import * as Ini from "@effect-pal/core/Ini"
import * as PalError from "@effect-pal/core/PalError"
import * as Effect from "effect/Effect"
import { fails, isInvalid, numbers, type Spec, spec } from "./harness.js"
import * as stores from "./tasks/stores.js"

const WINDOWS: Ini.Options = { rules: "windows" }

export const specs: ReadonlyArray<Spec> = [
  spec("a missing file is an error, but empty to Windows, and a write makes it", {}, function* ({ fs, tempPath }) {
    const path = yield* tempPath()
    yield* fails(Ini.read(path), { _tag: "FileError", code: "ENOENT", path, message: /rules: "windows"/ })
    assert.equal((yield* Ini.read(path, WINDOWS)).getString("s", "k", "none  "), "none")
    yield* Ini.writeString(path, "s", "k", undefined)
    assert.equal(yield* fs.exists(path), false)
    yield* Ini.writeString(path, "s", "k", "v")
    assert.match(yield* fs.readFileString(path), /^\[s]\r?\nk=v\r?\n$/)
    yield* fails(Ini.writeString(`${path}.none/file`, "s", "k", "v"), { _tag: "FileError", code: "ENOENT" })
    yield* isInvalid(Ini.writeString(path, "s", "k", "v\n[admin]"))
  }),

  spec("an integer is whole and exact, or an error that names its key and line", {}, function* ({ fs, tempPath }) {
    const path = yield* tempPath()
    yield* fs.writeFileString(path, "[s]\nbig=4294967297\nword=B42\n")
    const [plain, windows] = [yield* Ini.read(path), yield* Ini.read(path, WINDOWS)]
    assert.deepEqual(
      [plain.getInt("s", "big"), windows.getInt("s", "big"), windows.getInt("s", "word", 7)],
      [4294967297, 1, 0]
    )
    assert.throws(() => plain.getInt("s", "word", 7), {
      _tag: "IniError",
      path,
      line: 3,
      key: "word",
      message: /line 3 .*"word"/
    })
  }),

  spec(
    "a no-break space, a key above the first section and a comment after a value read as meant, and are kept",
    {},
    function* ({ fs, tempPath }) {
      const path = yield* tempPath()
      const text = "port=8080\n[db]\nsize\u00a0=\u00a05\nhost = db1 ; the primary\n"
      yield* fs.writeFileString(path, text)
      const valuesIn = (document: Ini.Document) => [
        document.getInt("", "port", -1),
        document.getInt("db", "size", -1),
        document.getString("db", "host")
      ]
      assert.deepEqual(valuesIn(yield* Ini.read(path)), [8080, 5, "db1"])
      assert.deepEqual(valuesIn(yield* Ini.read(path, WINDOWS)), [-1, -1, "db1 ; the primary"])

      yield* Effect.all([
        Ini.writeString(path, "", "port", "80"),
        Ini.writeString(path, "db", "size", "6"),
        Ini.writeString(path, "db", "host", "db2")
      ])
      assert.equal(yield* fs.readFileString(path), "port=80\n[db]\nsize\u00a0=\u00a06\nhost = db2 ; the primary\n")
    }
  ),

  spec("a file in a code page is an error that names the line and the option", {}, function* ({ fs, tempPath }) {
    const path = yield* tempPath()
    const saved = [
      ["windows-1250", "Plze\xf2", "Plzeň"],
      ["windows-1252", "5 \x80", "5 €"],
      ["shift_jis", "\x93\xfa\x96\x7b", "日本"]
    ]
    for (const [encoding, bytes, text] of saved) {
      yield* fs.writeFile(path, Buffer.from(`[s]\r\nk=${bytes}\r\n`, "latin1"))
      const error = { _tag: "IniError", reason: "Encoding", line: 2, message: /line 2 .*option `encoding`/ }
      yield* Effect.all([
        fails(Ini.read(path), error),
        fails(Ini.read(path, WINDOWS), error),
        fails(Ini.writeString(path, "s", "k", "v"), error)
      ])
      assert.equal((yield* Ini.read(path, { encoding })).getString("s", "k"), text)
    }
  }),

  spec("a line that is not understood is an error, and the file is left alone", {}, function* ({ fs, tempPath }) {
    const path = yield* tempPath()
    yield* fs.writeFileString(path, "[s]\nport 80\n")
    const error = { _tag: "IniError", reason: "Syntax", path, line: 2 }
    yield* Effect.all([fails(Ini.read(path), error), fails(Ini.writeString(path, "s", "port", "81"), error)])
    assert.deepEqual((yield* Ini.read(path, WINDOWS)).lines("s"), ["port 80"])
    yield* isInvalid(Ini.read(path, { rules: "Windows" as never }))
  }),

  spec("a task's IniError arrives whole", {}, function* ({ fs, pool, tempPath }) {
    const path = yield* tempPath()
    yield* fs.writeFileString(path, "[s]\nport 80\n")
    const error = yield* Effect.flip(pool.run(stores.readsIni, path))
    assert.ok(error instanceof PalError.IniError)
    assert.deepEqual([error.reason, error.path, error.line], ["Syntax", path, 2])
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
