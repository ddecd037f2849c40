import { expect, it } from "vitest"
import { node, projectWith } from "../../../test-support/process.js"

const SCRIPT = `
import * as NodePal from "@effect-pal/node/NodePal"
import * as Conformance from "@effect-pal/testkit/Conformance"
import * as Effect from "effect/Effect"

const cases = Conformance.cases({ layer: NodePal.layer, realThreads: true })
await Effect.runPromise(cases.find(({ name }) => name.endsWith("an idle thread's timers still fire")).effect)
console.log("done")
`

it("a script outlasts a case that waits only at a gate, and then exits", async () => {
  expect(await node(projectWith({ "main.js": SCRIPT }), "main.js")).toEqual({ code: 0, stdout: "done\n", stderr: "" })
})
