// Runs the conformance suite on the runtime that runs this file: `node conformance.mjs node native native:threads test`.
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import { TestPal } from "@effect-pal/testkit"
import * as Conformance from "@effect-pal/testkit/Conformance"
import { runCases, runEffect } from "./runner.mjs"
import { runtimeCannot } from "./runtimes-cannot.mjs"
import { wineCannot } from "./wine-cannot.mjs"

const casesOf = (family) => {
  const [name, io] = family.split(":")
  if (name === "node") return Conformance.cases({ layer: NodePal.layer, realThreads: true })
  if (name === "test") return Conformance.cases({ layer: TestPal.layer, realThreads: false })
  if (name !== "native") throw new Error(`There is no family "${family}"`)
  const cases = Conformance.cases({ layer: (options) => NativePal.layer({ ...options, io }), realThreads: true })
  // The choice of I/O matters only to the cases about files.
  return io === undefined ? cases : cases.filter(({ name }) => /file/i.test(name))
}

await runCases(
  process.argv.slice(2).flatMap((family) =>
    casesOf(family).map(({ effect, name }) => ({
      name: `${family}: ${name}`,
      skip: wineCannot(name) ?? runtimeCannot(name),
      run: (signal) => runEffect(effect, signal)
    }))
  )
)
