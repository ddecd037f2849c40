import { expect, it } from "vitest"
import { assert, present } from "../build/internal/mechanisms/base/invariant.js"
import { move } from "../build/internal/mechanisms/base/states.js"

it("a broken invariant stops at once, and says which", () => {
  expect(() => assert(false, "a job settles once")).toThrow(/bug in effect-pal.*a job settles once/)
  expect(() => present(undefined, "a job has a queue")).toThrow(/a job has a queue/)
  expect([0, "", false].map((value) => present(value, "it is there"))).toEqual([0, "", false])
})

it("the tests check each move of a state against its table", () => {
  const moves = { open: ["closed"], closed: [] }
  expect(move(moves, "open", "closed")).toBe("closed")
  expect(() => move(moves, "closed", "open")).toThrow(/"open" may follow "closed"/)
})
