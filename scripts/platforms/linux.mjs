// Other Nodes, another processor and the plain POSIX backend, all on Linux.
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { rmSync } from "node:fs"
import { join } from "node:path"
import { bundleModules } from "../bundleModules.mjs"
import { makeProject } from "./project.mjs"
import { isExhaustive, must, needNode, run, withCompileCache } from "./tools.mjs"

/** Picks the conformance cases that reach the addon: those about files, threads and buffers. */
export const ADDON_CASES = "^[^ ]+ (AsyncFile|Files|ThreadApi|ConstBuffer|ByteBuffer):|file requests"

/** Gives the path of each of these Nodes, by its version. `others` are the paths of more that will run the project. */
export const bundleForNodes = async (project, versions, others = []) => {
  const paths = Object.fromEntries(versions.map((version) => [version, needNode("linux-x64", version)]))
  const runOnEachNode = (script) => [...others, ...Object.values(paths)].map((node) => must(node, [script]))
  await bundleModules(project, { runOnEachNode })
  return paths
}

export const NEWER_NODES = ["22", "24", "latest"]

/**
 * The families on which a Node runs the whole suite, by Effect. With the checkout's own tests, each Effect runs every family and each
 * Node runs every case. All pairs take too long for CI.
 */
const WHOLE_SUITE = { 3: { 24: ["node"] }, 4: { 22: ["node", "test"], latest: ["native"] } }

/** `whole` runs every case. `part` is the other real family, which runs the cases in which the two differ. */
const familiesFor = (effect, version) => {
  const whole = isExhaustive ? ["native", "node", "test"] : (WHOLE_SUITE[effect][version] ?? [])
  return { whole, part: whole.length === 0 ? [] : ["native", "node"].filter((family) => !whole.includes(family)) }
}

/** `wholeEnv` gives more variables for the run of the whole suite. */
export const conformanceJobs = (effect, nodes, cwd, wholeEnv = () => ({})) =>
  Object.entries(nodes).flatMap(([version, node]) => {
    const { part, whole } = familiesFor(effect, version)
    const job = (families, env) => () =>
      run(`Effect ${effect} on Node ${version}, ${families.join(", ")}`, node, ["conformance.mjs", ...families], {
        cwd,
        env: { ...withCompileCache, ...env }
      })
    return [
      ...(whole.length > 0 ? [job(whole, wholeEnv(version, whole))] : []),
      ...(part.length > 0 ? [job(part, { CASES: ADDON_CASES })] : [])
    ]
  })

export const nodes = {
  debian: [],
  async prepare(tarballs) {
    const cwd = makeProject("nodes", "linux-x64", tarballs)
    const newer = await bundleForNodes(cwd, NEWER_NODES, [process.execPath])
    const onEach = (paths, title, ...args) =>
      Object.entries(paths).map(
        ([version, node]) =>
          () =>
            run(`Node ${version}, ${title}`, node, args, { cwd })
      )
    return [
      ...conformanceJobs(3, newer, cwd),
      ...onEach({ [process.version]: process.execPath, ...newer }, "under limits", "limited.mjs"),
      ...onEach(newer, "the addon", "--expose-gc", "addon.mjs")
    ]
  }
}

export const arm64 = {
  debian: ["g++-aarch64-linux-gnu", "qemu-user"],
  prepare(tarballs) {
    const node = needNode("linux-arm64", 20)
    const cwd = makeProject("arm64", "linux-arm64", tarballs)
    // The cross-compiler's libraries stand in for the system's.
    const emulate = (title, args, env) => () =>
      run(`arm64 under qemu, ${title}`, "qemu-aarch64", ["-L", "/usr/aarch64-linux-gnu", node, ...args], { cwd, env })
    must("aarch64-linux-gnu-g++", ["-shared", "-fPIC", "library.cc", "-o", "library.so"], { cwd })
    return [
      emulate("files and threads", ["smoke.mjs"]),
      emulate("C calls", ["libraries.mjs", "library.so"], { ...process.env, CASES: "string|stack" })
    ]
  }
}

/** As on a platform with no prebuilt addon: the command that the load error names must lead to one that works. */
export const posix = {
  debian: [],
  async prepare(tarballs) {
    const cwd = makeProject("posix", "linux-x64", tarballs)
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
