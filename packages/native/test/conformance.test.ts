import { describe, it } from "vitest"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NativePal } = await quickImport(`
  export { NativePal } from "@effect-pal/native"
  export { Conformance } from "@effect-pal/testkit"
  export * as Effect from "effect/Effect"`)

const check = ({ effect, name }) => it(name, ({ signal }) => Effect.runPromise(effect, { signal }))

Conformance.cases({ layer: NativePal.layer, realThreads: true }).forEach(check)

describe("on the engine's own I/O threads", () => {
  const cases = Conformance.cases({
    layer: (options) => NativePal.layer({ ...options, io: "threads" }),
    realThreads: true
  })
  cases.filter(({ name }) => /file/i.test(name)).forEach(check)
})
