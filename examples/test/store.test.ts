import { expect, it } from "@effect/vitest"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import { node, root } from "../../test-support/process.js"
import { exchange } from "../dist/store/exchange.js"

it.effect.each([1, 2, 3, 4, 5])("every item arrives once on simulated threads, with seed %i", (seed) =>
  Effect.map(Effect.provide(exchange(100, 3), TestPal.layer({ seed })), (sum) => expect(sum).toBe(5050))
)

it("every item arrives once on two real threads", async () => {
  const stdout = "10000 items passed through 16 slots, and their sum is 50005000\n"
  expect(await node(root, "examples/dist/store/main.js")).toEqual({ code: 0, stdout, stderr: "" })
})
