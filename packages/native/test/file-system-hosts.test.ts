// NativeFileSystem in processes that are restricted, or that hold a lock.
import { join } from "node:path"
import { describe, it } from "vitest"
import { projectWith, root, start } from "../../../test-support/process.js"
import { markRead } from "./file-system-support.js"

/** `body` is that of a generator, which has the service as `fs`. Its result is printed last. */
const program = (body) => `
  import { readFileSync } from "node:fs"
  import * as FileSystem from "@effect/platform/FileSystem"
  import * as NativeFileSystem from "@effect-pal/native/NativeFileSystem"
  import * as Effect from "effect/Effect"
  const main = Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    ${body}
  })
  console.log(JSON.stringify(await Effect.runPromise(Effect.provide(main, NativeFileSystem.layer))))`

const READS = program(`
  const calls = [fs.readFileString(process.argv[2]), Effect.map(fs.stat(process.argv[2]), ({ type }) => type), fs.exists(process.argv[2])]
  return yield* Effect.forEach(calls, (call) => Effect.catchAllCause(call, () => Effect.succeed("refused")))`)
const ANSWERS = '["text","File",true]\n'

const project = (main, onTestFinished) => {
  const cwd = projectWith({ "main.js": main, file: "text" }, [], onTestFinished)
  markRead(join(cwd, "file"))
  return { cwd, run: (command, ...args) => start(command, args, { cwd }, onTestFinished).ended }
}

describe.concurrent("NativeFileSystem", () => {
  it("without the addon says so, and works", async ({ expect, onTestFinished }) => {
    const { stdout } = await project(READS, onTestFinished).run(process.execPath, "--no-addons", "main.js", "file")
    expect(stdout).toMatch(/INFO.*NativeFileSystem is Node's own FileSystem here.*--no-addons/)
    expect(stdout.endsWith(ANSWERS)).toBe(true)
  })

  it("works where openat2 is forbidden", async ({ expect, onTestFinished }) => {
    const { run } = project(READS, onTestFinished)
    const source = join(root, "packages/native/test/without-io-uring.cc")
    expect((await run(process.env.CXX ?? "g++", "-DFORBIDDEN=437", source, "-o", "filtered")).code).toBe(0)
    expect((await run("./filtered", process.execPath, "main.js", "file")).stdout).toBe(ANSWERS)
  })

  it("does not get round Node's permission model, and nor does a native file", async ({ expect, onTestFinished }) => {
    const main = `${READS}
      import { AsyncFile } from "@effect-pal/core/AsyncFile"
      import * as NativePal from "@effect-pal/native/NativePal"
      const sizeOf = (path) => Effect.flatMap(AsyncFile, (files) => files.open(path, { mode: "read" })).pipe(
        Effect.flatMap((file) => file.size), Effect.catchAll(({ code }) => Effect.succeed(code)), Effect.scoped)
      console.log(...(await Effect.runPromise(Effect.provide(Effect.forEach([process.argv[2], "file"], sizeOf), NativePal.layer()))))`
    const { cwd, run } = project(main, onTestFinished)
    const secret = join(project("", onTestFinished).cwd, "file")
    const model = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission"
    // node-gyp-build looks for the last.
    const allowed = [cwd, root, process.execPath, "/etc/alpine-release"].map((path) => `--allow-fs-read=${path}`)
    const { stdout } = await run(process.execPath, model, "--allow-addons", ...allowed, "main.js", secret)
    // Nothing is logged, so the addon did load.
    expect(stdout).toBe('["refused","refused","refused"]\nEACCES 4\n')
  })

  it("drops a POSIX lock by reading the file, as upstream does, and not by looking at it", async ({
    expect,
    onTestFinished
  }) => {
    const main = program(`
      const isLocked = () => readFileSync("/proc/self/fdinfo/" + process.argv[2], "utf8").includes("POSIX")
      yield* Effect.all([fs.stat("file"), fs.exists("file")])
      const afterLooks = isLocked()
      yield* fs.readFile("file")
      return [afterLooks, isLocked()]`)
    // A lock outlasts `exec`. Zeros ask for a read lock on the whole file.
    const locker = '$^F = 99; open F, "<file"; fcntl F, 6, $lock = "\\0" x 64 or die; exec @ARGV, fileno F'
    const { stdout } = await project(main, onTestFinished).run("perl", "-e", locker, process.execPath, "main.js")
    expect(stdout).toBe("[true,false]\n")
  })
})
