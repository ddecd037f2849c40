// What only Windows has, or does its own way. It needs probe.exe, from probe_win.cc, in its folder.
import assert from "node:assert/strict"
import { execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import * as fs from "node:fs"
import { basename, join, resolve, toNamespacedPath } from "node:path"
import { setTimeout as delay } from "node:timers/promises"
import { pathToFileURL } from "node:url"
import { AsyncFile, Files, Ini, KvStore, Task, ThreadApi, Threadpool } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { inFolder } from "./raw.mjs"
import { runCases, runEffect } from "./runner.mjs"
import { wineCannot } from "./wine-cannot.mjs"

const probe = (...args) =>
  execFileSync(resolve("probe.exe"), args.map(String), { encoding: "utf8" }).split(/\r?\n/).slice(0, -1).sort()

const on = (layers, name, body) =>
  Object.entries(layers).map(([family, layer]) => ({
    name: `${family}: ${name}`,
    skip: wineCannot(name),
    run: (signal) =>
      inFolder((folder) =>
        runEffect(Effect.provide(Effect.scoped(Effect.gen(() => body(folder, family))), layer), signal)
      )
  }))

const NATIVE = { native: NativePal.layer() }
const BOTH = { node: NodePal.layer(), ...NATIVE }

/** Another process opens the file and shares it with nobody, as a virus scanner may. Gives the way to end that. */
const heldOpen = (path) =>
  Effect.gen(function* () {
    // The flag is libuv's for a sharing mode of 0.
    const script = 'fs.openSync(process.argv[1], 0x10000000); console.log("open"); process.stdin.resume()'
    const holder = spawn(process.execPath, ["-e", script, path])
    const ended = once(holder, "exit")
    const release = Effect.promise(() => holder.stdin.end() && ended)
    yield* Effect.addFinalizer(() => release)
    yield* Effect.promise(() => once(holder.stdout, "data"))
    assert.throws(() => fs.renameSync(path, `${path}.moved`), /EBUSY|EPERM/)
    return release
  })

/** The change must still be waiting while the file is held, and must succeed once it is not. */
const outlasts = (path, change) =>
  Effect.gen(function* () {
    const release = yield* heldOpen(path)
    const fiber = yield* Effect.fork(change)
    yield* Effect.promise(() => delay(200))
    assert.deepEqual(yield* Fiber.poll(fiber), Option.none())
    yield* release
    yield* Fiber.join(fiber)
  })

const taskModule = (path) => {
  const from = JSON.stringify(import.meta.resolve("@effect-pal/core/Task"))
  fs.writeFileSync(
    path,
    `import * as Task from ${from}
     export const twice = Task.make(import.meta.url, "twice", (n) => 2 * n)
     export const waits = Task.make(import.meta.url, "waits", (word) => void Atomics.wait(word, 0, 0))`
  )
  return Effect.promise(() => import(pathToFileURL(path).href))
}

await runCases([
  ...on(BOTH, "a file is executable if PATHEXT lists its extension, in any case", function* (folder) {
    const names = ["a.exe", "b.Cmd", "c.ps1", "d", "e.exe.txt"]
    for (const name of names) fs.writeFileSync(join(folder, name), "")
    fs.mkdirSync(join(folder, "folder.exe"))
    const before = process.env.PATHEXT
    yield* Effect.addFinalizer(() => Effect.sync(() => Object.assign(process.env, { PATHEXT: before ?? "" })))
    const expected = { ".EXE;.cmd": "a.exe b.Cmd", ".PS1;;": "c.ps1", "": "a.exe b.Cmd" }
    for (const [extensions, executables] of Object.entries(expected)) {
      process.env.PATHEXT = extensions
      const found = yield* Effect.filter([...names, "folder.exe", "missing.exe"], (name) =>
        Files.isExecutable(join(folder, name))
      )
      assert.equal(found.join(" "), executables)
    }
  }),

  ...on(BOTH, "a rename, a removal and an open outlast a process that briefly holds the file", function* (folder) {
    const [path, other] = [join(folder, "a"), join(folder, "b")]
    fs.writeFileSync(path, "old")
    yield* outlasts(path, Files.replace(path, "new"))
    yield* outlasts(path, Files.renameToNew(path, other))
    yield* outlasts(other, Effect.scoped((yield* AsyncFile.AsyncFile).open(other)))
    assert.deepEqual([fs.readdirSync(folder), fs.readFileSync(other, "utf8")], [["b"], "new"])
    yield* outlasts(other, Files.remove(other))
    assert.deepEqual(fs.readdirSync(folder), [])
  }),

  ...on(BOTH, "a rename that stays blocked fails within seconds, and leaves the old file alone", function* (folder) {
    const path = join(folder, "a")
    fs.writeFileSync(path, "old")
    const release = yield* heldOpen(path)
    const started = Date.now()
    const error = yield* Effect.flip(Files.replace(path, "new"))
    assert.ok(Date.now() - started < 10_000)
    assert.match(`${error._tag} ${error.syscall} ${error.code}`, /^FileError rename (EPERM|EBUSY|EACCES)$/)
    yield* release
    assert.deepEqual([fs.readdirSync(folder), fs.readFileSync(path, "utf8")], [["a"], "old"])
  }),

  ...on(BOTH, "Ini and KvStore outlast a process that briefly holds their file", function* (folder) {
    const ini = join(folder, "a.ini")
    yield* Ini.writeString(ini, "s", "k", "1")
    yield* outlasts(ini, Ini.writeString(ini, "s", "k", "2"))
    assert.equal(fs.readFileSync(ini, "utf8"), "[s]\r\nk=2\r\n")
    yield* Effect.gen(function* () {
      const store = yield* KvStore.KvStore
      yield* store.set("key", "1")
      yield* outlasts(join(folder, "store/keys/key.v"), store.set("key", "2"))
      assert.equal(Buffer.from(Option.getOrThrow(yield* store.get("key"))).toString(), "2")
    }).pipe(Effect.provide(KvStore.layerFile(join(folder, "store"))))
  }),

  ...on(BOTH, "paths work with either slash, in any case, with a namespace and past MAX_PATH", function* (folder) {
    const deep = join(folder, "d".repeat(150), "é".repeat(100))
    fs.mkdirSync(deep, { recursive: true })
    const path = join(deep, "file.txt")
    for (const [index, form] of [
      path,
      path.replaceAll("\\", "/"),
      path.toUpperCase(),
      toNamespacedPath(path)
    ].entries()) {
      yield* Files.replace(form, String(index))
      const file = yield* (yield* AsyncFile.AsyncFile).open(form)
      yield* Effect.zipRight(file.write(1, Buffer.from("!")), file.close)
      assert.equal(fs.readFileSync(path, "utf8"), `${index}!`)
    }
    assert.equal(yield* Stream.runCount(Files.find(join(deep, "*.txt"))), 1)
    const walked = (forwardSlashes) => Stream.runHead(Files.walk(folder, { forwardSlashes }))
    assert.doesNotMatch(Option.getOrThrow(yield* walked(false)).path, /\//)
    assert.doesNotMatch(Option.getOrThrow(yield* walked(true)).path, /\\/)
  }),

  ...on(BOTH, "a path with a drive and no root is in that drive's current folder", function* (folder) {
    const before = process.cwd()
    yield* Effect.addFinalizer(() => Effect.sync(() => process.chdir(before)))
    process.chdir(folder)
    const drive = folder.slice(0, 2)
    yield* Files.replace(`${drive}a.txt`, "text")
    const found = Option.getOrThrow(yield* Stream.runHead(Files.find(`${drive}*.txt`)))
    assert.deepEqual([found.path, found.size, fs.readdirSync(folder)], [`${drive}a.txt`, 4, ["a.txt"]])
  }),

  ...on(BOTH, "a task's module is found by URL or by path, whatever its folder is called", function* (folder) {
    fs.mkdirSync(join(folder, "a b#%20é"))
    const path = join(folder, "a b#%20é", "tasks.mjs")
    const { twice } = yield* taskModule(path)
    const pool = yield* Threadpool.Threadpool
    for (const task of [twice, ...[path, path.replaceAll("\\", "/")].map((at) => Task.make(at, "twice", () => 0))])
      assert.equal(yield* pool.run(task, 4), 8)
  }),

  ...on(BOTH, "a file that is open for reading can be synced", function* (folder) {
    fs.writeFileSync(join(folder, "a"), "")
    yield* (yield* (yield* AsyncFile.AsyncFile).open(join(folder, "a"), { mode: "read" })).sync
  }),

  ...on(BOTH, "a file that is created read-only can be written through its first handle", function* (folder) {
    const file = yield* (yield* AsyncFile.AsyncFile).open(join(folder, "a"), { permissions: 0o444 })
    yield* file.write(0, Buffer.from("text"))
    assert.equal(fs.readFileSync(join(folder, "a"), "utf8"), "text")
  }),

  ...on(
    { ...BOTH, threads: NativePal.layer({ io: "threads" }) },
    "Windows shows each handle's flags, an overlapped one only for iocp, and none after close",
    function* (folder, family) {
      for (const flag of [undefined, "writeThrough", ...(family === "node" ? [] : ["direct"])]) {
        const file = yield* (yield* AsyncFile.AsyncFile).open(join(folder, "probed"), flag && { [flag]: true })
        yield* file.write(0, new Uint8Array(4096))
        const handles = () => probe("file", process.pid, `${basename(folder)}\\probed`)
        const kinds = family === "native" ? ["overlapped", "synchronous"] : ["synchronous"]
        assert.deepEqual(
          handles(),
          kinds.map((kind) => (flag ? `${kind} ${flag}` : kind))
        )
        yield* file.close
        assert.deepEqual(handles(), [])
      }
    }
  ),

  ...on(NATIVE, "Windows shows a thread's id, name, priority and affinity", function* (folder) {
    const { waits } = yield* taskModule(join(folder, "tasks.mjs"))
    const threads = yield* ThreadApi.ThreadApi
    const name = "more than 15 bytes, é日😀"
    const levels = { idle: -15, lowest: -2, belowNormal: -1, normal: 0, aboveNormal: 1, highest: 2, timeCritical: 15 }
    for (const [priority, level] of Object.entries(levels)) {
      const word = new Int32Array(new SharedArrayBuffer(4))
      const thread = yield* threads.create(waits, word, { name, priority, affinity: [0] })
      const seen = probe("thread", Option.getOrThrow(thread.osId))
      Atomics.store(word, 0, 1)
      Atomics.notify(word, 0)
      yield* thread.join
      assert.deepEqual(seen, [`${level} 1 ${name}`])
    }
    const refusal = yield* Effect.flip(threads.create(waits, undefined, { affinity: [0, 1023] }))
    assert.deepEqual([refusal._tag, refusal.reason], ["ThreadError", "Refused"])
  })
])
