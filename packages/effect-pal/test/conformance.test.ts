import { describe, expect, it } from "vitest"
import * as onEffect3 from "../../testkit/dist/Conformance.js"
import { isRepeat, testEach } from "../generated/test-support/conformance.js"
import { quickImport } from "../generated/test-support/quickProject.js"

const { Conformance, Effect, NativePal, TestPal } = await quickImport(`
  export * as NativePal from "effect-pal/native/NativePal"
  export * as Conformance from "effect-pal/testkit/Conformance"
  export * as TestPal from "effect-pal/testkit/TestPal"
  export * as Effect from "effect/Effect"`)

const SUBJECTS = [
  ["the simulation", { layer: TestPal.layer, realThreads: false }],
  ["the native layers", { layer: NativePal.layer, realThreads: true }]
]

describe.each(SUBJECTS)("on %s", (_, subject) => {
  const cases = Conformance.cases(subject)

  it("the suite has every case that it has on Effect 3", () => {
    const namesOf = (list) => list.map(({ name }) => name)
    expect(namesOf(cases)).toEqual(expect.arrayContaining(namesOf(onEffect3.cases(subject))))
  })

  testEach(
    Effect,
    cases.filter((one) => !(subject.realThreads && isRepeat(one)))
  )
})
