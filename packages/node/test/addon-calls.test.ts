// No way of ending a thread may catch it inside a synchronous call of an addon's.
import { dirname, join } from "node:path"
import { describe, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { projectWith, start } from "../../../test-support/process.js"

/** Like node-addon-api, it aborts if it cannot make its result. */
const ADDON = `#include <node_api.h>
#include <stdlib.h>
#include <unistd.h>
static napi_value Call(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value argument, result;
  int* word;
  napi_get_cb_info(env, info, &count, &argument, NULL, NULL);
  napi_create_object(env, &result);
  if (napi_get_typedarray_info(env, argument, NULL, NULL, (void**)&word, NULL, NULL) == napi_ok) {
    for (__atomic_fetch_add(word, 1, __ATOMIC_SEQ_CST); __atomic_load_n(word + 1, __ATOMIC_SEQ_CST) == 0;) usleep(1000);
  } else if (napi_call_function(env, result, argument, 0, NULL, NULL) != napi_ok) abort();
  if (napi_set_named_property(env, result, "done", result) != napi_ok) abort();
  return result;
}
NAPI_MODULE_INIT() {
  napi_create_function(env, "call", 4, Call, NULL, &exports);
  return exports;
}`

/** A task sets the first word as it starts. The second is a gate, which opens well after the kill. */
const TASKS = `
import { createRequire } from "node:module"
import * as Task from "@effect-pal/core/Task"

const task = (name, handler) => Task.make(import.meta.url, name, (words) => handler(createRequire(import.meta.url)("./addon.node"), words))
const tell = (words) => Atomics.add(words, 0, 1)

export const calls = task("calls", (call, words) => { for (call(words); ; ); })
export const isCalledBack = task("isCalledBack", (call, words) => {
  call(() => { for (tell(words); Atomics.load(words, 1) === 0; ); })
  for (;;);
})
export const callsInALoop = task("callsInALoop", (call, words) => { for (Atomics.store(words, 1, 1); ; ) call(words) })
export const spins = task("spins", (_, words) => [1].map(() => { for (tell(words); ; ); }))
export const awaits = task("awaits", async (_, words) => { for (tell(words); ; ) await null })
export const blocks = task("blocks", (_, words) => { tell(words); Atomics.wait(words, 1, 0) })
export const backtracks = task("backtracks", (_, words) => { tell(words); /(a+)+$/.test("a".repeat(60) + "b") })`

const PARENT = `
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Effect from "effect/Effect"
import { calls } from "./tasks.js"

export const hasChild = Task.make(import.meta.url, "hasChild", (words) =>
  Effect.zipRight(Effect.flatMap(ThreadApi, (threads) => threads.create(calls, words)), Effect.uninterruptible(Effect.never)))`

const program = (family, body) => `
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Pal from "${family}"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { Worker } from "node:worker_threads"
import { hasChild } from "./parent.js"
import * as tasks from "./tasks.js"

const OPENS = "Atomics.wait(words, 1, 0, 600); Atomics.store(words, 1, 1)"
let opener
const main = Effect.gen(function* () {
  const pool = yield* Threadpool
  const started = (task, hasGate) => Effect.gen(function* () {
    const words = new Int32Array(new SharedArrayBuffer(8))
    const fiber = yield* Effect.fork(pool.run(task, words))
    while (Atomics.load(words, 0) === 0) yield* Effect.sleep(1)
    if (hasGate) opener = new Worker(\`import("node:worker_threads").then(({ workerData: words }) => { \${OPENS} })\`, { eval: true, workerData: words })
    return fiber
  })
  const cancel = (task, hasGate) => Effect.flatMap(started(task, hasGate), Fiber.interrupt)
  ${body}
})
await Effect.runPromise(Effect.provide(main, Pal.layer({ maxThreads: 1, gracePeriod: 20 })))`

const NODE = "@effect-pal/node/NodePal"
const NATIVE = "@effect-pal/native/NativePal"

describe.concurrent("a thread that has loaded an addon", () => {
  const run = async ({ onTestFinished }, family, body) => {
    const files = { "addon.c": ADDON, "tasks.js": TASKS, "parent.js": PARENT, "main.js": program(family, body) }
    const cwd = projectWith(files, [], onTestFinished)
    const headers = join(dirname(process.execPath), "../include/node")
    await start("cc", ["-shared", "-fPIC", "-I", headers, "addon.c", "-o", "addon.node"], { cwd }, onTestFinished).ended
    const { code, stderr, stdout } = await start(process.execPath, ["main.js"], { cwd }, onTestFinished).ended
    return { code, stderr, kills: stdout.match(/Thread \d+ was killed to stop/g)?.length ?? 0 }
  }

  it("is killed wherever it runs JavaScript of its own, and outlives that and its program's exit inside a call", async (test) => {
    const body = `for (const task of [tasks.calls, tasks.isCalledBack]) yield* cancel(task, true)
      for (const task of [tasks.callsInALoop, tasks.spins]) yield* cancel(task)
      yield* started(tasks.calls, true)
      yield* Effect.promise(() => new Promise((done) => opener.once("online", done)))
      process.exit(4)`
    test.expect(await run(test, NODE, body)).toEqual({ code: 4, stderr: "", kills: 4 })
  })

  it.runIf(isExhaustive).for([NODE, NATIVE])(
    "is killed in any wait, below another, and by a close, on %s",
    async (family, test) => {
      const body = `for (const task of [tasks.awaits, tasks.blocks, tasks.backtracks]) yield* cancel(task)
      yield* cancel(hasChild, true)
      yield* started(tasks.calls, true)
      yield* pool.close()`
      test.expect(await run(test, family, body)).toEqual({ code: 0, stderr: "", kills: 5 })
    }
  )
})
