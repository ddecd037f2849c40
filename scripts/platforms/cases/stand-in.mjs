// What Bun and Deno must do beside the conformance suite, as runtimes that stand in for Node.
import assert from "node:assert/strict"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import * as Files from "@effect-pal/core/Files"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as BestPal from "@effect-pal/native/BestPal"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import { naps } from "./limited-tasks.mjs"
import { announce, GO, READY, replacesMany } from "./replacing-tasks.mjs"
import { runCases } from "./runner.mjs"
import { echoes, throwsLater } from "./throwing-tasks.mjs"

const on = (layer, effect) => Effect.runPromise(Effect.provide(Effect.scoped(effect), layer))
const info = Effect.flatMap(ExecutionEngine, (engine) => engine.info)

/** How a replace ends, and what its file then holds, if its thread is blocked through a later one and `others` more. */
const outlasts = async (others) => {
  const folder = mkdtempSync("/dev/shm/effect-pal-")
  const [path, stage] = [`${folder}/file`, new Int32Array(new SharedArrayBuffer(4))]
  const earlier = Effect.match(Files.replace(path, "earlier"), {
    onSuccess: () => "done",
    onFailure: ({ code }) => code
  })
  const block = Effect.sync(() => {
    announce(stage, GO)
    assert.notEqual(Atomics.wait(stage, 0, GO, 200_000), "timed-out")
  })
  const here = Effect.gen(function* () {
    yield* Files.replace(`${path}-first`, "")
    while (Atomics.load(stage, 0) !== READY) yield* Effect.sleep(1)
    return (yield* Effect.all([earlier, block], { concurrency: 2 }))[0]
  })
  const there = Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(replacesMany, [path, others, stage]))
  const program = Effect.map(Effect.all([here, there], { concurrency: 2 }), ([outcome]) => outcome)
  try {
    return [await on(BestPal.layer(), program), readFileSync(path, "utf8")]
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const CASES = {
  async "NativePal fails as unsupported, and BestPal takes the node layers"() {
    const refusal = await Effect.runPromise(Effect.flip(Effect.provide(info, NativePal.layer())))
    assert.deepEqual([refusal._tag, (await on(BestPal.layer(), info)).family], ["Unsupported", "node"])
    assert.match(refusal.message, /which (Bun|Deno) only imitates\. NodePal/)
  },

  async "a thread's limits are refused, and not ignored"() {
    for (const limit of [{ heapLimitMiB: 64 }, { stackSizeMiB: 1 }]) {
      const create = Effect.flatMap(ThreadApi, (threads) => threads.create(naps, 0, limit))
      assert.equal((await on(BestPal.layer(), Effect.flip(create))).reason, "Refused")
    }
  },

  async "what a timer from node:timers throws fails its own call, and is not put down to an earlier one"() {
    const program = Effect.gen(function* () {
      const pool = yield* Threadpool.Threadpool
      assert.equal(yield* pool.run(echoes, "first", { key: 0 }), "first")
      return yield* Effect.flip(Effect.timeout(pool.run(throwsLater, undefined, { key: 0 }), "20 seconds"))
    })
    assert.match((await on(BestPal.layer(), program)).message, /threw: from a timer/)
  },

  async "a replace on a blocked thread does not undo a later one, however many others there are meanwhile"() {
    assert.deepEqual(await outlasts(6000), ["done", "later"])
    if (process.env.PAL_EXHAUSTIVE !== "1") return
    assert.deepEqual(await outlasts(66_000), [process.versions.deno === undefined ? "done" : "EBUSY", "later"])
  }
}

await runCases(Object.entries(CASES).map(([name, run]) => ({ name, run })))
