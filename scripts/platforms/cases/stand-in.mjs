// What Bun and Deno must do beside the conformance suite, as runtimes that stand in for Node.
import assert from "node:assert/strict"
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as BestPal from "@effect-pal/native/BestPal"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import { naps } from "./limited-tasks.mjs"
import { runCases } from "./runner.mjs"

const on = (layer, effect) => Effect.runPromise(Effect.provide(Effect.scoped(effect), layer))
const info = Effect.flatMap(ExecutionEngine, (engine) => engine.info)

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
  }
}

await runCases(Object.entries(CASES).map(([name, run]) => ({ name, run })))
