import { expect, it } from "@effect/vitest"
import { TestPal, TestSeeds } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import { node, root } from "../../test-support/process.js"
import { sumFile } from "../dist/totals/totals.js"

const sumText = (text) => Effect.provide(sumFile("/sales"), TestPal.layer({ files: { "/sales": text } }))

it.effect("it sums by shop over several chunks, with no newline at the end, for any seed", () => {
  // "Aa" and "BB" have the same hash.
  const lines = `1,t,東京,${"x".repeat(1000)},5\n2,t,Aa,p,7\n3,t,BB,p,11\n`
  const sums = Effect.map(sumText(`${lines.repeat(2500)}4,t,Oslo,p,0`), (totals) =>
    expect(Object.fromEntries(totals)).toEqual({ 東京: 12_500, Aa: 17_500, BB: 27_500, Oslo: 0 })
  )
  return TestSeeds.explore(sums, { count: 3 })
})

it.effect("an empty file has no shops", () => Effect.map(sumText(""), (totals) => expect(totals.size).toBe(0)))

it.effect.each(["", "1,t,Oslo,5", "1,t,Oslo,p,", "1,t,Oslo,p,5.5", "1,t,Oslo,p,5,6", "1,t,Oslo,p,1234567890"])(
  'the line "%s" stops it, and is quoted',
  (line) =>
    Effect.map(Effect.flip(Effect.sandbox(sumText(`1,t,Oslo,p,5\n${line}\n2,t,Oslo,p,5\n`))), (cause) =>
      expect(String(cause)).toContain(`Not a sale: ${line}\n`)
    )
)

it("the command generates a file, and agrees with readline", async () => {
  const { code, stdout } = await node(root, "examples/dist/totals/main.js", "4")
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^4 MiB, 200 shops, .* readline agrees/)])
})
