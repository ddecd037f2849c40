import { describe, it } from "@effect/vitest"
import { TestPal } from "@effect-pal/testkit"
import * as Conformance from "@effect-pal/testkit/Conformance"
import { isExhaustive } from "../../../test-support/exhaustive.js"

describe.each(isExhaustive ? [2, 3] : [1])("seed %i", (seed) => {
  const cases = Conformance.cases({ layer: (options) => TestPal.layer({ ...options, seed }), realThreads: false })
  for (const { effect, name } of cases) it.live(name, () => effect)
})
