// Bun and Deno, on the packed effect-pal: the conformance suite, and the gzip example on BestPal.
import assert from "node:assert/strict"
import { cpSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { root } from "../setup.mjs"
import { CANNOT } from "./cases/runtimes-cannot.mjs"
import { makeEffect4Project, makeProject } from "./project.mjs"
import { CHILD_CASES, HOST_CASES } from "./selections.mjs"
import { isExhaustive, isQuick, must, needPackage, run } from "./tools.mjs"

/** What each cannot pass depends on its version. */
const RUNTIMES = {
  Deno: { name: "@deno/linux-x64-glibc", version: "2.9", program: "deno", flags: ["run", "--allow-all"] },
  Bun: { name: "@oven/bun-linux-x64", version: "1.5", program: "bin/bun", flags: [] }
}

const checkManual = () => {
  const manual = readFileSync(join(root, "docs/platforms.md"), "utf8")
  const cases = Object.values(CANNOT).flatMap((reasons) => Object.values(reasons).flat())
  const versions = Object.entries(RUNTIMES).map(([runtime, { version }]) => `${runtime} ${version}`)
  for (const text of [...cases, ...versions]) assert.ok(manual.includes(text), `docs/platforms.md must name "${text}"`)
}

const jobsFor = async (effect, cwd, examples) => {
  cpSync(join(root, examples, "dist"), join(cwd, "examples/dist"), { recursive: true })
  const { imports, type } = JSON.parse(readFileSync(join(root, "examples/package.json"), "utf8"))
  writeFileSync(join(cwd, "examples/package.json"), JSON.stringify({ imports, type }))
  const env = { ...process.env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" }
  if (isExhaustive) env.CASE_TIMEOUT_SECONDS ??= "240"

  const jobs = []
  for (const [runtime, { flags, name, program, version }] of Object.entries(RUNTIMES)) {
    const command = join(await needPackage(name, version), program)
    const start = (title, args, more) =>
      run(`Effect ${effect} on ${runtime}, ${title}`, command, [...flags, ...args], { cwd, env: { ...env, ...more } })
    jobs.push(async () => {
      await start("gzip", ["examples/dist/gzip/main.js"])
      await start("what differs from Node", ["stand-in.mjs"])
      await start("child processes", ["children.mjs"], { CASES: CHILD_CASES })
      await start("launches", ["stand-in-launches.mjs"], { CASES: CHILD_CASES })
      await start("conformance", ["conformance.mjs", "node"], isQuick && { CASES: HOST_CASES })
    })
  }
  return jobs
}

export const runtimes = {
  async prepare(tarballs3, tarballs4) {
    checkManual()
    await must(process.execPath, [join(root, "packages/effect-pal/scripts/programs.mjs"), "--build"])
    const on4 = await makeEffect4Project("runtimes-4", tarballs4)
    const jobs = await jobsFor(4, on4, "packages/effect-pal/generated/examples")
    if (!isExhaustive) return jobs
    return [...jobs, ...(await jobsFor(3, await makeProject("runtimes-3", "linux-x64", tarballs3), "examples"))]
  }
}
