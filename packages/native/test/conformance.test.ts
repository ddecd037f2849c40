import { describe, it } from "@effect/vitest"
import { NativePal } from "@effect-pal/native"
import { Conformance } from "@effect-pal/testkit"

for (const { effect, name } of Conformance.cases({ layer: NativePal.layer, realThreads: true }))
  it.live(name, () => effect)

describe("on the engine's own I/O threads", () => {
  const cases = Conformance.cases({
    layer: (options) => NativePal.layer({ ...options, io: "threads" }),
    realThreads: true
  })
  for (const { effect, name } of cases.filter(({ name }) => /file/i.test(name))) it.live(name, () => effect)
})
