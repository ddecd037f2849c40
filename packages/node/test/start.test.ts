// What a program loads to get its first result, and what its stack traces show of the few files that the packages are.
import { readFileSync } from "node:fs"
import { fileURLToPath } from "node:url"
import { expect, it } from "vitest"
import { node, projectWith } from "../../../test-support/process.js"

const TASKS = `
import { Session } from "node:inspector"
import * as Task from "@effect-pal/core/Task"

export const loadedFiles = () => {
  const [session, urls] = [new Session(), []]
  session.connect()
  session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url))
  session.post("Debugger.enable")
  session.disconnect()
  return urls.filter((url) => url.startsWith("file:"))
}
export const loaded = Task.make(import.meta.url, "loaded", loadedFiles)
export const stack = Task.make(import.meta.url, "stack", () => new Error().stack)
export const next = Task.make(import.meta.url, "next", (n) => n + 1)`

const run = async (body, ...flags) => {
  const main = `
    import { Threadpool } from "@effect-pal/core/Threadpool"
    import * as NodePal from "@effect-pal/node/NodePal"
    import * as Effect from "effect/Effect"
    import * as tasks from "./tasks.js"
    Effect.gen(function* () {
      const pool = yield* Threadpool
      ${body}
    }).pipe(Effect.provide(NodePal.layer()), Effect.runPromise).then(JSON.stringify).then(console.log)`
  const { code, stderr, stdout } = await node(projectWith({ "tasks.js": TASKS, "main.js": main }), ...flags, "main.js")
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" })
  return JSON.parse(stdout)
}

it("a first result loads few of the library's files, no Schema, and no Effect on the thread", async () => {
  const [thread, caller] = await run("return [yield* pool.run(tasks.loaded), tasks.loadedFiles()]")
  const ours = (urls) => urls.filter((url) => /\/packages\/[\w-]+\/dist\//.test(url))

  expect(ours(thread).length).toBeGreaterThan(0)
  expect(thread.length).toBeLessThan(12)
  expect(ours(caller).length).toBeLessThan(20)
  expect(caller.filter((url) => /\/(Effect|Schema)\.js$/.test(url))).toEqual([expect.stringMatching(/Effect\.js$/)])
})

it("the testkit's index does not load the conformance suite", async () => {
  const loaded = await run('yield* Effect.promise(() => import("@effect-pal/testkit")); return tasks.loadedFiles()')

  expect(loaded).toContainEqual(expect.stringMatching(/\/TestPal\.js$/))
  expect(loaded.filter((url) => /\/(Conformance\.js$|internal\/conformance\/)/.test(url))).toEqual([])
})

it("a stack trace names the library's functions, and source maps lead to their lines", async () => {
  const body = "return yield* pool.run(tasks.stack)"
  expect(await run(body)).toMatch(/at Invoker\.proceed \(/)

  const [, file, line] = /at Invoker\.proceed \((.*\.ts):(\d+):/.exec(await run(body, "--enable-source-maps"))
  const source = readFileSync(file.startsWith("file:") ? fileURLToPath(file) : file, "utf8")
  expect(source.split("\n")[line - 1]).toContain("task.handler(input, this.context)")
})

it.each([1, 256])("%i callers of a tiny task let timers and I/O run", async (callers) => {
  const body = `
    let [calls, turns] = [0, 0]
    const turn = () => setTimeout(() => process.getBuiltinModule("node:fs").stat(".", () => ++turns < 50 && turn()))
    const caller = Effect.gen(function* () {
      while (turns < 50) if ((yield* pool.run(tasks.next, ++calls === 20_000 ? (turn(), 0) : 0)) !== 1) throw "wrong"
    })
    yield* Effect.all(Array(${callers}).fill(caller), { concurrency: "unbounded" })
    return turns`
  expect(await run(body)).toBe(50)
})
