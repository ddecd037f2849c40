import assert from "node:assert/strict"
import * as Files from "@effect-pal/core/Files"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { bytes, fails, isInvalid, numbers, ONE, type Spec, spec, started, type Tools, waiting } from "./harness.js"
import { bump, FINISHED, makeGate, OPEN } from "./tasks/gate.js"
import { replacesAtGate } from "./tasks/replaces.js"

const ALL = { concurrency: "unbounded" } as const

/** Makes a folder W with these entries, of which a name that ends in a slash is a folder. Each file holds its name. */
const tree = ({ fs, tempPath }: Tools, ...names: Array<string>) =>
  Effect.gen(function* () {
    const root = (yield* tempPath("W")).replaceAll("\\", "/")
    for (const name of ["", ...names]) {
      const path = `${root}/${name}`
      yield* path.endsWith("/") ? fs.makeDirectory(path) : fs.writeFileString(path, name)
    }
    return root
  })

const collect = <A, E, R>(stream: Stream.Stream<A, E, R>) => Effect.map(Stream.runCollect(stream), (all) => [...all])
const namesOf = <E, R>(stream: Stream.Stream<{ name: string }, E, R>) =>
  Effect.map(collect(stream), (all) => all.map(({ name }) => name).join(" "))

export const specs: ReadonlyArray<Spec> = [
  spec("the tests tell a file from a folder, and a missing path is neither", {}, function* (tools) {
    const root = yield* tree(tools, "F", "D/")
    const tests = (name: string) =>
      Effect.forEach([Files.isFile, Files.isFolder, Files.isSymlink, Files.isExecutable], (test) =>
        test(`${root}/${name}`)
      )
    assert.deepEqual(
      (yield* Effect.forEach(["F", "D", "none", "F/below"], tests)).map((row) => row.indexOf(true)),
      [0, 1, -1, -1]
    )
    yield* tools.fs.writeFileString(`${root}/run.bat`, "", { mode: 0o755 })
    assert.deepEqual(
      [yield* tests("run.bat"), yield* Files.isExecutable(`${root}/F`)],
      [[true, false, false, true], false]
    )
    yield* isInvalid(Files.isFile("a\0b"))
    const { freeBytes, totalBytes } = yield* Files.diskSpace(root)
    assert.ok(freeBytes > 0 && freeBytes < totalBytes)
  }),

  spec(
    "symbolic links are followed by the tests and by replace, and by nothing that removes or walks",
    {},
    function* (tools) {
      const { fs } = tools
      const [root, outside] = [yield* tree(tools, "F", "D/"), yield* tree(tools, "kept")]
      yield* Effect.all([
        fs.symlink("F", `${root}/toFile`),
        fs.symlink("../new", `${root}/D/dangling`),
        fs.symlink(outside, `${root}/out`)
      ])
      assert.deepEqual(
        yield* Effect.all([
          Files.isFile(`${root}/toFile`),
          Files.isFolder(`${root}/out`),
          Files.isSymlink(`${root}/D/dangling`)
        ]),
        [true, true, true]
      )
      yield* Effect.all([Files.replace(`${root}/toFile`, "1"), Files.replace(`${root}/D/dangling`, "2")])
      assert.deepEqual(
        yield* Effect.all([
          fs.readFileString(`${root}/F`),
          fs.readFileString(`${root}/new`),
          Files.isSymlink(`${root}/toFile`)
        ]),
        ["1", "2", true]
      )
      assert.equal(yield* namesOf(Files.walk(root)), "dangling F new out toFile")
      yield* fs.symlink(outside, `${root}/again`)
      yield* Effect.all([Files.removeTree(`${root}/again/`), Files.removeTree(root)])
      assert.deepEqual([yield* fs.exists(root), yield* fs.readDirectory(outside)], [false, ["kept"]])
    }
  ),

  spec("replace is never seen half done, keeps permissions, and leaves nothing beside", {}, function* (tools) {
    const { fs } = tools
    const root = yield* tree(tools, "F", "D/")
    const path = `${root}/F`
    yield* fs.chmod(path, 0o662)
    const { mode } = yield* fs.stat(path)
    const writes = Effect.forEach(numbers(10), (n) => Files.replace(path, String(n).repeat(50_000)), { concurrency: 3 })
    const [, seen] = yield* Effect.all([writes, Effect.replicateEffect(fs.readFileString(path), 20)], ALL)
    for (const text of seen) assert.ok(text === "F" || text === text[0].repeat(50_000))
    yield* fails(Files.replace(path, "\ud83d"), { _tag: "InvalidArgument", argument: "data" })
    yield* fails(Files.replace(`${root}/D`, bytes(1)), { _tag: "FileError", code: "EISDIR" })
    yield* fails(Files.replace(`${root}/none/F`, bytes(1)), { _tag: "FileError", code: "ENOENT" })
    assert.deepEqual([(yield* fs.stat(path)).mode, (yield* fs.readDirectory(root)).sort()], [mode, ["D", "F"]])
  }),

  spec("of replaces that overlap, the last wins, whatever their spellings and layers", {}, function* (tools) {
    const root = yield* tree(tools, "file", "D/")
    const otherLayer = yield* Layer.build(Layer.fresh(tools.subject.layer(ONE)))
    // Another simulation has a disk of its own.
    const isSameDisk = yield* Effect.provide(Files.isFolder(root), otherLayer)
    const ignoresCase = yield* Files.isFile(`${root}/FILE`)

    const last = Files.replace(`${root}/D/../${ignoresCase ? "FILE" : "file"}`, "last")
    const earlier = numbers(6).map(() => Files.replace(`${root}/file`, new Uint8Array(1 << 20)))
    yield* Effect.all([...earlier, isSameDisk ? Effect.provide(last, otherLayer) : last], ALL)

    assert.equal((yield* tools.fs.readFileString(`${root}/file`)).slice(0, 9), "last")
    assert.equal(yield* Files.countEntries(root), 3)
  }),

  spec(
    "a replace on a blocked thread neither holds up nor undoes a task's later one",
    { ...ONE, realThreads: true },
    function* ({ fs, pool, tempPath }) {
      const [path, gate] = [yield* tempPath(), makeGate()]
      const later = yield* started(pool.run(replacesAtGate, [gate, path, "later"]), gate)
      const earlier = yield* waiting(Files.replace(path, "earlier"))

      bump(gate, OPEN)
      assert.notEqual(Atomics.wait(gate, FINISHED, 0, 25_000), "timed-out")
      yield* Effect.all([Fiber.join(earlier), Fiber.join(later)])
      assert.equal(yield* fs.readFileString(path), "later")
    }
  ),

  spec("of renames to a new name, of files or folders, exactly one wins", {}, function* (tools) {
    for (const names of [
      ["a", "b", "c"],
      ["a/", "b/", "c/"]
    ]) {
      const root = yield* tree(tools, ...names)
      const rename = (name: string) =>
        Effect.match(Files.renameToNew(`${root}/${name}`, `${root}/new`), {
          onSuccess: () => "won",
          onFailure: (error) => error._tag === "FileError" && error.code
        })
      const outcomes = yield* Effect.forEach(["a", "b", "c"], rename, ALL)
      assert.deepEqual([outcomes.sort(), yield* Files.countEntries(root)], [["EEXIST", "EEXIST", "won"], 4])
      yield* fails(Files.renameToNew(`${root}/none`, `${root}/other`), { code: "ENOENT" })
    }
  }),

  spec("a temporary file has random letters for its last ^^^, and ends with its Scope", {}, function* (tools) {
    const root = yield* tree(tools)
    const paths = yield* Effect.scoped(
      Effect.replicateEffect(
        Effect.tap(Files.openTemporary(`${root}/a^^^b^^^.tmp`), (file) => file.write(0, bytes(1))),
        2
      )
    )
    assert.match(paths[0].path, /\/a\^\^\^b[a-z]{12}\.tmp$/)
    assert.deepEqual([paths[0].path === paths[1].path, yield* Files.countEntries(root)], [false, 1])
    yield* isInvalid(Files.openTemporary(`${root}/^^^/plain`))
  }),

  spec("remove takes a file or an empty folder, and removeTree all, but never a root", {}, function* (tools) {
    const root = yield* tree(tools, "F", "D/", "D/E/", "D/G", "empty/")
    assert.equal(yield* Files.countEntries(root), 6)
    yield* Effect.all([
      Files.remove(`${root}/F`),
      Files.remove(`${root}/empty`),
      fails(Files.remove(`${root}/D`), { code: "ENOTEMPTY" })
    ])
    for (const path of ["", `${root}/D/.`, `${root}/D/..`]) yield* isInvalid(Files.removeTree(path))
    yield* Effect.all([Files.removeTree(`${root}/D`), Files.removeTree(`${root}/D`)])
    assert.deepEqual([yield* Files.countEntries(root), yield* Files.countEntries(`${root}/D`)], [1, 0])
    yield* Effect.all([
      isInvalid(Stream.runHead(Files.walk("/"))),
      isInvalid(Stream.runHead(Files.walk(root + "/..".repeat(30))))
    ])
  }),

  spec("a walk is depth first, in each order of the options", {}, function* (tools) {
    const root = yield* tree(tools, "S", "D/", "D/F")
    const orders: Array<[Files.WalkOptions, string]> = [
      [{}, "F S"],
      [{ folders: "first" }, "W D F S"],
      [{ folders: "last" }, "F D S W"],
      [{ folders: "both" }, "W D F D S W"],
      [{ recursive: false }, "D S"],
      [{ recursive: false, folders: "first" }, "W D S"],
      [{ self: false, folders: "first" }, "D F S"],
      [{ self: false, folders: "last" }, "F D S"],
      [{ filter: ({ name }) => name !== "D", folders: "first" }, "W S"]
    ]
    for (const [options, order] of orders) assert.equal(yield* namesOf(Files.walk(root, options)), order)
    assert.deepEqual((yield* collect(Files.walk(root, { folders: "last", forwardSlashes: true }))).slice(0, 2), [
      { path: `${root}/D/F`, name: "F", kind: "file", depth: 2, isLeaving: false },
      { path: `${root}/D`, name: "D", kind: "folder", depth: 1, isLeaving: true }
    ])
    yield* fails(Stream.runDrain(Files.walk(`${root}/none`)), { _tag: "FileError", code: "ENOENT" })
  }),

  spec("find matches as Windows does", {}, function* (tools) {
    const root = yield* tree(tools, ".hid", "[a]{b}", "a.b.c", "aa", "aa.TXT", "aab", "d.x/", "éa.t")
    const matches = {
      "*": ".hid [a]{b} a.b.c aa aa.TXT aab d.x éa.t",
      "*.*": ".hid [a]{b} a.b.c aa aa.TXT aab d.x éa.t",
      "aa.*": "aa aa.TXT",
      "*.": "[a]{b} aa aab",
      "aa?": "aa aab",
      "aa??.txt": "aa.TXT",
      "?a.t??": "aa.TXT éa.t",
      "*.c": "a.b.c",
      "ÉA.*": "éa.t",
      "[a]{b}": "[a]{b}",
      "[a]a": "",
      "<": "[a]{b} aa aab",
      "<.c": "a.b.c",
      'aa"*': "aa aa.TXT",
      "aa>": "aa aab",
      ">>>>.t>>": "aa.TXT éa.t",
      "aa.txt  ": "aa.TXT",
      "*. .": "[a]{b} aa aab",
      [`${"*a".repeat(200)}z`]: ""
    }
    for (const [pattern, names] of Object.entries(matches))
      assert.equal(yield* namesOf(Files.find(`${root}/${pattern}`)), names, pattern)
  }),

  spec("find gives a match's kind, size, attributes and times", {}, function* (tools) {
    const root = yield* tree(tools, "aab")
    yield* Effect.all([
      tools.fs.utimes(`${root}/aab`, new Date(1e12), new Date(2e12)),
      tools.fs.chmod(`${root}/aab`, 0o444)
    ])
    const [{ created, ...found }] = yield* collect(Files.find(`${root}/AAB`))
    const times = { accessed: new Date(1e12), modified: new Date(2e12) }
    assert.deepEqual(found, {
      path: `${root}/aab`,
      name: "aab",
      kind: "file",
      size: 3,
      isReadOnly: true,
      isHidden: false,
      ...times
    })
  })
]
