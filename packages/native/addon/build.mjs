// Builds the addon for this machine into prebuilds/, unless it is there already and was built from these sources.
// With --posix, it builds the plain POSIX backend even on Linux.
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

const here = dirname(fileURLToPath(import.meta.url))
const require = createRequire(import.meta.url)
const target = join(here, "..", "prebuilds", `${process.platform}-${process.arch}`, "effect-pal.node")
const stamp = join(here, "build", "sources.sha256")
const backend = process.argv.includes("--posix")
  ? "posix"
  : ({ linux: "linux", win32: "win" }[process.platform] ?? "posix")

const hash = createHash("sha256").update(backend).update(require("node-addon-api/package.json").version)
const sources = readdirSync(join(here, "src"), { recursive: true }).filter((name) => /\.(cc|h)$/.test(name))
for (const name of ["../binding.gyp", "../sources.cjs", ...sources.sort()])
  hash.update(name).update(readFileSync(join(here, "src", name)))
const digest = hash.digest("hex")

/** A checkout has its own. An installed package uses the one that comes with npm. */
const findNodeGyp = () => {
  try {
    return require.resolve("node-gyp/bin/node-gyp.js")
  } catch {
    if (process.env.npm_config_node_gyp) return process.env.npm_config_node_gyp
    console.error(`node-gyp was not found. To use npm's, run: npm run build:addon --prefix "${dirname(here)}"`)
    process.exit(1)
  }
}

if (!existsSync(target) || !existsSync(stamp) || readFileSync(stamp, "utf8") !== digest) {
  // Most installations of Node include its headers, and then there is nothing to download.
  const prefix = dirname(dirname(process.execPath))
  const headers = existsSync(join(prefix, "include", "node", "node_api.h")) ? [`--nodedir=${prefix}`] : []
  const gyp = [findNodeGyp(), "rebuild", "--jobs=max", "--loglevel=error", ...headers, "--", `-Dbackend=${backend}`]
  const built = spawnSync(process.execPath, gyp, { cwd: here, encoding: "utf8" })
  process.stderr.write(built.stderr ?? "")
  if (built.status !== 0) {
    // MSBuild reports its errors here.
    process.stderr.write(built.stdout ?? "")
    process.exit(1)
  }
  mkdirSync(dirname(target), { recursive: true })
  // A process may have the old file mapped, so it is replaced and not overwritten.
  copyFileSync(join(here, "build", "Release", "effect_pal.node"), `${target}.new`)
  renameSync(`${target}.new`, target)
  writeFileSync(stamp, digest)
}
