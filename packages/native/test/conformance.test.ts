import { describe, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NativePal } = await quickImport(`
  export { NativePal } from "@effect-pal/native"
  export * as Conformance from "@effect-pal/testkit/Conformance"
  export * as Effect from "effect/Effect"`)

const check = ({ effect, name }) => it(name, ({ signal }) => Effect.runPromise(effect, { signal }))

const isRepeat = ({ name }) => /^Stress:.*seed 2/.test(name)

Conformance.cases({ layer: NativePal.layer, realThreads: true })
  .filter((one) => isRepeat(one) === isExhaustive)
  .forEach(check)

if (isExhaustive) {
  describe("on the engine's own I/O threads", () => {
    const cases = Conformance.cases({
      layer: (options) => NativePal.layer({ ...options, io: "threads" }),
      realThreads: true
    })
    cases.filter(({ name }) => /file/i.test(name)).forEach(check)
  })
}
