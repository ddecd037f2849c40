import { isRepeat, testEach } from "../../../test-support/conformance.js"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NodePal } = await quickImport(`
  export * as NodePal from "@effect-pal/node/NodePal"
  export * as Conformance from "@effect-pal/testkit/Conformance"
  export * as Effect from "effect/Effect"`)

const cases = Conformance.cases({ layer: NodePal.layer, realThreads: true }).filter((one) => !isRepeat(one))
testEach(Effect, cases)
