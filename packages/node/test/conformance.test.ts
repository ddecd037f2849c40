import { it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NodePal } = await quickImport(`
  export { NodePal } from "@effect-pal/node"
  export * as Conformance from "@effect-pal/testkit/Conformance"
  export * as Effect from "effect/Effect"`)

/** Where this family's backends are not the native one's too. `test:platforms` runs the other cases as well. */
const OWN = /^(ConstBuffer|ByteBuffer|Views|ExecutionEngine|ThreadApi|AsyncFile|Files|KvStore|Ini):|file|priority/

const cases = Conformance.cases({ layer: NodePal.layer, realThreads: true })
for (const { effect, name } of cases.filter(({ name }) => isExhaustive || OWN.test(name)))
  it(name, ({ signal }) => Effect.runPromise(effect, { signal }))
