// Other Nodes, another processor and the plain POSIX backend, all on Linux.
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { rmSync } from "node:fs"
import { join } from "node:path"
import { bundleModules } from "../bundleModules.mjs"
import { makeEffect4Project, makeProject } from "./project.mjs"
import { ADDON_CASES, CHILD_CASES, HOST_CASES } from "./selections.mjs"
import { isExhaustive, isQuick, must, needNode, run, withCompileCache } from "./tools.mjs"

const NEWER_NODES = ["22", "24", "latest"]

/** Gives the path of each of these Nodes, by its version. `others` are the paths of more that will run the project. */
const bundleForNodes = async (project, versions, others = []) => {
  const paths = {}
  for (const version of versions) paths[version] = await needNode("linux-x64", version)
  const runOnEachNode = (script) =>
    Promise.all([...others, ...Object.values(paths)].map((node) => must(node, [script])))
  await bundleModules(project, { runOnEachNode })
  return paths
}

/**
 * The families on which a Node runs the whole suite, by Effect. With the checkout's own tests, each Effect runs every family and each
 * Node runs every case.
 */
const WHOLE_SUITE = { 3: { 24: ["node"] }, 4: { 22: ["node", "test"], latest: ["native"] } }

/** Pairs of some families and their cases. A real family that does not run them all runs those in which the two differ. */
const runsFor = (effect, version) => {
  const whole = isExhaustive ? ["native", "node", "test"] : WHOLE_SUITE[effect][version]
  if (whole === undefined) return []
  const part = ["native", "node"].filter((family) => !whole.includes(family))
  return [[whole, process.env.CASES], ...(part.length > 0 ? [[part, ADDON_CASES]] : [])]
}

const conformanceJobs = (effect, nodes, cwd, runsOn = (version) => runsFor(effect, version)) =>
  Object.entries(nodes).flatMap(([version, node]) =>
    runsOn(version).map(
      ([families, CASES]) =>
        () =>
          run(`Effect ${effect} on Node ${version}, ${families.join(", ")}`, node, ["conformance.mjs", ...families], {
            cwd,
            env: { ...withCompileCache, CASES }
          })
    )
  )

const childJobs = (effect, nodes, cwd) =>
  Object.entries(nodes).flatMap(([version, node]) =>
    ["children", "launches"].map(
      (name) => () =>
        run(`Effect ${effect} on Node ${version}, ${name}`, node, [`${name}.mjs`], {
          cwd,
          env: { ...withCompileCache, CASES: CHILD_CASES }
        })
    )
  )

export const effect4 = {
  async prepare(_, tarballs) {
    const cwd = await makeEffect4Project("effect4", tarballs)
    const paths = await bundleForNodes(cwd, isQuick ? ["latest"] : NEWER_NODES)
    // `npm test` has run the native layers on Node 22.
    const runsOn = isQuick ? () => [[["node"], HOST_CASES]] : undefined
    return [...conformanceJobs(4, paths, cwd, runsOn), ...childJobs(4, paths, cwd)]
  }
}

export const nodes = {
  async prepare(tarballs) {
    const cwd = await makeProject("nodes", "linux-x64", tarballs)
    const newer = await bundleForNodes(cwd, isQuick ? ["24", "latest"] : NEWER_NODES, [process.execPath])
    const all = { [process.version]: process.execPath, ...newer }
    const onEach = (paths, title, ...args) =>
      Object.entries(paths).map(
        ([version, node]) =>
          () =>
            run(`Node ${version}, ${title}`, node, args, { cwd })
      )
    return [
      ...(isQuick ? [] : [...conformanceJobs(3, newer, cwd), ...childJobs(3, all, cwd)]),
      ...onEach(all, "under limits", "limited.mjs"),
      ...onEach(newer, "the addon", "--expose-gc", "addon.mjs")
    ]
  }
}

export const arm64 = {
  debian: ["g++-aarch64-linux-gnu", "qemu-user"],
  async prepare(tarballs) {
    const node = await needNode("linux-arm64", 20)
    const cwd = await makeProject("arm64", "linux-arm64", tarballs)
    // The cross-compiler's libraries stand in for the system's.
    const emulate = (title, args, env) => () =>
      run(`arm64 under qemu, ${title}`, "qemu-aarch64", ["-L", "/usr/aarch64-linux-gnu", node, ...args], { cwd, env })
    await must("aarch64-linux-gnu-g++", ["-shared", "-fPIC", "library.cc", "-o", "library.so"], { cwd })
    return [
      emulate("files and threads", ["smoke.mjs"]),
      emulate("C calls", ["libraries.mjs", "library.so"], { ...process.env, CASES: "string|stack" })
    ]
  }
}

/** As on a platform with no prebuilt addon: the command that the load error names must lead to one that works. */
export const posix = {
  async prepare(tarballs) {
    const cwd = await makeProject("posix", "linux-x64", tarballs)
    await bundleModules(cwd)
    rmSync(join(cwd, "node_modules/@effect-pal/native/prebuilds"), { recursive: true })
    const { stdout } = spawnSync(process.execPath, ["backend.mjs", "posix"], { cwd, encoding: "utf8" })
    const [, command] = /run: (npm run .*?")\. NodePal\.layer/.exec(stdout) ?? []
    assert.ok(command !== undefined, `The load error names no command:\n${stdout}`)
    const node = (title, args, env) => run(`POSIX, ${title}`, process.execPath, args, { cwd, env })
    return [
      async () => {
        if (!(await run("POSIX, built from the tarball", "sh", ["-c", `${command} -- --posix`], { cwd }))) return
        await node("features", ["backend.mjs", "posix"])
        await node("native layers", ["conformance.mjs", "native"], { ...process.env, CASES: ADDON_CASES })
        await node("the addon", ["--expose-gc", "addon.mjs"])
      }
    ]
  }
}
