// Other Nodes, another processor and the plain POSIX backend, all on Linux.
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { rmSync } from "node:fs"
import { join } from "node:path"
import { bundleModules } from "../bundleModules.mjs"
import { makeProject } from "./project.mjs"
import { must, needNode, run } from "./tools.mjs"

/** Picks the conformance cases that reach the addon: those about files, threads and buffers. */
export const ADDON_CASES = "^[^ ]+ (AsyncFile|Files|ThreadApi|ConstBuffer|ByteBuffer):|file requests"

/** Gives the version and the path of each. */
export const bundleForNewerNodes = async (project) => {
  const newer = [22, 24].map((major) => [major, needNode("linux-x64", major)])
  await bundleModules(project, { runOnEachNode: (script) => newer.map(([, node]) => must(node, [script])) })
  return newer
}

/** By Effect and then by Node. With `npm test`, each Effect and each Node runs every family. All pairs take too long for CI. */
const FAMILIES = { 3: { 22: ["node"], 24: ["native"] }, 4: { 22: ["native", "test"], 24: ["node", "test"] } }

export const familiesFor = (effect, major) =>
  process.env.PAL_EXHAUSTIVE === undefined ? FAMILIES[effect][major] : ["native", "node", "test"]

export const nodes = {
  debian: [],
  async prepare(tarballs) {
    const cwd = makeProject("nodes", "linux-x64", tarballs)
    return (await bundleForNewerNodes(cwd)).flatMap(([major, node]) => [
      () => run(`Node ${major}, conformance`, node, ["conformance.mjs", ...familiesFor(3, major)], { cwd }),
      () => run(`Node ${major}, the addon`, node, ["--expose-gc", "addon.mjs"], { cwd })
    ])
  }
}

export const arm64 = {
  debian: ["g++-aarch64-linux-gnu", "qemu-user"],
  prepare(tarballs) {
    const node = needNode("linux-arm64", 20)
    const cwd = makeProject("arm64", "linux-arm64", tarballs)
    // The cross-compiler's libraries stand in for the system's.
    const args = ["-L", "/usr/aarch64-linux-gnu", node, "smoke.mjs"]
    return [() => run("arm64 under qemu", "qemu-aarch64", args, { cwd })]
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
