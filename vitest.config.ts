// What Vitest takes only from the root. The projects are in vitest.workspace.ts.
import { BaseSequencer } from "vitest/node"
import { deadWorkers } from "./test-support/deadWorkers.js"

/** Longest first, so that no processor is idle at the end. Vitest guesses by a file's size, and these are short. */
const LONGEST = [
  "node/test/conformance",
  "node/test/programs",
  "testkit/test/conformance",
  "node/test/long-lived",
  "core/test/interleavings",
  "native/test/kept-views",
  "examples/test/gzip",
  "testkit/test/durability",
  "testkit/test/ini",
  "core/test/types",
  "native/test/conformance",
  "examples/test/cluster",
  "node/test/kv-store",
  "node/test/values",
  "native/test/addon"
]

const rank = ({ moduleId }) => {
  const index = LONGEST.findIndex((name) => moduleId.endsWith(`/${name}.test.ts`))
  return index < 0 ? LONGEST.length : index
}

class LongestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}

export default { test: { reporters: ["default", deadWorkers], sequence: { sequencer: LongestFirst } } }
