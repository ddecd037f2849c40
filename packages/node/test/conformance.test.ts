import { it } from "@effect/vitest"
import { NodePal } from "@effect-pal/node"
import { Conformance } from "@effect-pal/testkit"

for (const { effect, name } of Conformance.cases({ layer: NodePal.layer, realThreads: true }))
  it.live(name, () => effect)
