// The conformance suite on the packed effect-pal.
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { cases } from "../../packages/testkit/dist/Conformance.js"
import * as TestPal from "../../packages/testkit/dist/TestPal.js"
import { bundleForNodes, conformanceJobs, NEWER_NODES } from "./linux.mjs"
import { makeEffect4Project } from "./project.mjs"

/** The cases that Effect 3 has. The runner fails unless it has passed just these. */
const required = (families) =>
  families.flatMap((family) =>
    cases({ layer: TestPal.layer, realThreads: family !== "test" }).map(({ name }) => `${family}: ${name}`)
  )

export const effect4 = {
  debian: [],
  async prepare(_, tarballs) {
    const cwd = makeEffect4Project("effect4", tarballs)
    return conformanceJobs(4, await bundleForNodes(cwd, NEWER_NODES), cwd, (version, families) => {
      const REQUIRED_CASES = `required-${version}.json`
      writeFileSync(join(cwd, REQUIRED_CASES), JSON.stringify(required(families)))
      return { REQUIRED_CASES }
    })
  }
}
