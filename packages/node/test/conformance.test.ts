import { isRepeat, testEach } from "../../../test-support/conformance.js"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NodePal } = await quickImport(`
  export * as NodePal from "@effect-pal/node/NodePal"
  export * as Conformance from "@effect-pal/testkit/Conformance"
  export * as Effect from "effect/Effect"`)

/** Where this family's backends are not the native one's too. `.ci/run` runs the other cases, with `PAL_EXHAUSTIVE=1`. */
const OWN = /^(ConstBuffer|ByteBuffer|Views|ExecutionEngine|ThreadApi|AsyncFile|Files|KvStore|Ini):|file|priority/

const cases = Conformance.cases({ layer: NodePal.layer, realThreads: true }).filter((one) => !isRepeat(one))
testEach(
  Effect,
  cases.filter(({ name }) => OWN.test(name) !== isExhaustive)
)
