import { describe } from "vitest"
import { testEach } from "../../../test-support/conformance.js"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NativePal } = await quickImport(`
  export * as NativePal from "@effect-pal/native/NativePal"
  export * as Conformance from "@effect-pal/testkit/Conformance"
  export * as Effect from "effect/Effect"`)

const casesWith = (io) =>
  Conformance.cases({ layer: (options) => NativePal.layer({ ...options, io }), realThreads: true })

// `npm test` has the rest on these layers with Effect 4, and on the node layers with Effect 3.
testEach(
  Effect,
  casesWith(undefined).filter(({ section }) => isExhaustive || ["AsyncFile", "Files"].includes(section))
)

if (isExhaustive) {
  describe("on the engine's own I/O threads", () =>
    testEach(
      Effect,
      casesWith("threads").filter(({ name }) => /file/i.test(name))
    ))
}
