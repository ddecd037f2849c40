// The whole conformance suite on the packed effect-pal, with each Node that it supports.
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { toEffect4Names, toOnePackage } from "../../packages/effect-pal/scripts/translate.mjs"
import { cases } from "../../packages/testkit/dist/Conformance.js"
import { EFFECT_4, makeProject, pack } from "./project.mjs"
import { needNode, run } from "./tools.mjs"

const FAMILIES = ["native", "node", "test"]

/** The cases that Effect 3 has. The runner fails unless it has passed just these. */
const required = () =>
  FAMILIES.flatMap((family) =>
    cases({ realThreads: family !== "test" }).map(({ name }) => `${family}: ${toOnePackage(name)}`)
  )

export const effect4 = {
  debian: [],
  prepare() {
    const cwd = makeProject("effect4", "linux-x64", pack(["effect-pal"]), EFFECT_4)
    for (const path of ["conformance.mjs", "runner.mjs"].map((name) => join(cwd, name)))
      writeFileSync(path, toOnePackage(toEffect4Names(readFileSync(path, "utf8"))))
    writeFileSync(join(cwd, "required.json"), JSON.stringify(required()))

    const env = { ...process.env, NODE_COMPILE_CACHE: join(cwd, "compiled"), REQUIRED_CASES: "required.json" }
    return [22, 24].map((major) => {
      const node = needNode("linux-x64", major)
      return () => run(`Effect 4 on Node ${major}, all families`, node, ["conformance.mjs", ...FAMILIES], { cwd, env })
    })
  }
}
