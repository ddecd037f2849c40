import { it } from "vitest"
import { quickImport } from "../../../test-support/quickProject.js"

const { Conformance, Effect, NodePal } = await quickImport(`
  export { NodePal } from "@effect-pal/node"
  export { Conformance } from "@effect-pal/testkit"
  export * as Effect from "effect/Effect"`)

for (const { effect, name } of Conformance.cases({ layer: NodePal.layer, realThreads: true }))
  it(name, ({ signal }) => Effect.runPromise(effect, { signal }))
