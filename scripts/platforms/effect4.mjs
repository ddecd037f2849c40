// The whole conformance suite on the packed effect-pal, with each Node that it supports.
import { readdirSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { toEffect4Names, toOnePackage } from "../../packages/effect-pal/scripts/translate.mjs"
import { cases } from "../../packages/testkit/dist/Conformance.js"
import { bundleForNewerNodes, familiesFor } from "./linux.mjs"
import { EFFECT_4, makeProject, pack } from "./project.mjs"
import { run } from "./tools.mjs"

/** The cases that Effect 3 has. The runner fails unless it has passed just these. */
const required = (families) =>
  families.flatMap((family) =>
    cases({ realThreads: family !== "test" }).map(({ name }) => `${family}: ${toOnePackage(name)}`)
  )

export const effect4 = {
  debian: [],
  async prepare() {
    const cwd = makeProject("effect4", "linux-x64", pack(["effect-pal"]), EFFECT_4)
    const scripts = readdirSync(cwd).filter((name) => name.endsWith(".mjs"))
    for (const path of scripts.map((name) => join(cwd, name)))
      writeFileSync(path, toOnePackage(toEffect4Names(readFileSync(path, "utf8"))))

    const job = ([major, node]) => {
      const families = familiesFor(4, major)
      const env = { ...process.env, REQUIRED_CASES: `required-${major}.json` }
      writeFileSync(join(cwd, env.REQUIRED_CASES), JSON.stringify(required(families)))
      return () => run(`Effect 4 on Node ${major}, conformance`, node, ["conformance.mjs", ...families], { cwd, env })
    }
    return (await bundleForNewerNodes(cwd)).map(job)
  }
}
