// Builds the addon into prebuilds/, unless it is there already and was built from these sources.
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

const hash = createHash("sha256").update(require("node-addon-api/package.json").version)
const sources = readdirSync(join(here, "src"), { recursive: true }).filter((name) => /\.(cc|h)$/.test(name))
for (const name of ["../binding.gyp", ...sources.sort()])
  hash.update(name).update(readFileSync(join(here, "src", name)))
const digest = hash.digest("hex")

if (!existsSync(target) || !existsSync(stamp) || readFileSync(stamp, "utf8") !== digest) {
  if (process.platform !== "linux") {
    console.error(`The effect-pal addon builds on Linux only, and this is ${process.platform}.`)
    process.exit(1)
  }
  // Most installations of Node include its headers, and then there is nothing to download.
  const prefix = dirname(dirname(process.execPath))
  const headers = existsSync(join(prefix, "include", "node", "node_api.h")) ? [`--nodedir=${prefix}`] : []
  const gyp = [require.resolve("node-gyp/bin/node-gyp.js"), "rebuild", "--jobs=max", "--loglevel=error", ...headers]
  const built = spawnSync(process.execPath, gyp, { cwd: here, encoding: "utf8" })
  process.stderr.write(built.stderr ?? "")
  if (built.status !== 0) process.exit(1)
  mkdirSync(dirname(target), { recursive: true })
  // A process may have the old file mapped, so it is replaced and not overwritten.
  copyFileSync(join(here, "build", "Release", "effect_pal.node"), `${target}.new`)
  renameSync(`${target}.new`, target)
  writeFileSync(stamp, digest)
}
