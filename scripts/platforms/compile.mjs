// Compiles the addon with a compiler that is named, which node-gyp cannot do for another OS. Results are kept in .cache.
import { execFile, spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { availableParallelism } from "node:os"
import { basename, dirname, join, resolve } from "node:path"
import { promisify } from "node:util"
import { defines } from "../../packages/native/addon/sources.cjs"
import { root } from "../setup.mjs"
import { cache, inParallel } from "./tools.mjs"

export const addon = join(root, "packages/native/addon")
const addonApi = dirname(createRequire(join(addon, "build.mjs")).resolve("node-addon-api/package.json"))
// Node-API and libuv keep their ABI, and these headers hold libuv's for every OS.
const nodeHeaders = join(process.env.npm_config_nodedir ?? dirname(dirname(process.execPath)), "include/node")

const FLAGS = [
  ...["-std=c++17", "-O2", "-Wall", "-Wextra", "-Werror", "-fno-exceptions", "-fvisibility=hidden"],
  ...["-isystem", addonApi, "-isystem", nodeHeaders, "-Isrc"],
  ...[...defines, "BUILDING_NODE_EXTENSION", "USING_UV_SHARED"].map((name) => `-D${name}`)
]

export const exec = async (command, args) => (await promisify(execFile)(command, args, { cwd: addon })).stdout

export const isPresent = (compiler) => spawnSync(compiler, ["--version"]).status === 0

/** Most of the time goes into node-addon-api's header, so the files that include it are compiled as one. */
const joinBindings = (sources, folder) => {
  const bindings = sources.filter((source) => dirname(source) === "src")
  if (bindings.length === 0) return sources
  const unit = join(folder, "bindings.cc")
  writeFileSync(unit, bindings.map((source) => `#include "${basename(source)}"\n`).join(""))
  return [unit, ...sources.filter((source) => !bindings.includes(source))]
}

/**
 * Gives the path of what it built. `sources` are relative to the addon's folder. `beforeLink` gets the object files and
 * their folder, and gives further arguments for the linker.
 */
export const compile = async ({ name, compiler, sources, flags = [], linkFlags = [], beforeLink = () => [] }) => {
  const folder = join(cache, "build", name)
  const [output, stamp] = [join(folder, "output.bin"), join(folder, "inputs.sha256")]
  const inputs = ["src", "release"].flatMap((top) =>
    readdirSync(join(addon, top), { recursive: true }).map((path) => join(top, path))
  )
  const hash = createHash("sha256").update(await exec(compiler, ["--version"]))
  hash.update(JSON.stringify([FLAGS, sources, flags, linkFlags, String(beforeLink)]))
  for (const path of [...inputs.filter((path) => /\.(cc|h)$/.test(path)).sort(), ...sources])
    hash.update(readFileSync(resolve(addon, path)))
  const digest = hash.digest("hex")
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return output

  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  const units = joinBindings(sources, folder)
  const objects = units.map((source) => join(folder, `${basename(source)}.o`))
  await inParallel(
    availableParallelism(),
    units.map((source, index) => () => exec(compiler, [...FLAGS, ...flags, "-c", source, "-o", objects[index]]))
  )
  await exec(compiler, [...objects, ...(await beforeLink(objects, folder)), ...linkFlags, "-o", output])
  writeFileSync(stamp, digest)
  return output
}
