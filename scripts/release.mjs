// Packs every package, with its addons: `node scripts/release.mjs [--available] [FOLDER]`, by default into release/.
// A missing cross-compiler is an error. With --available, its addon is left out instead.
import { spawnSync } from "node:child_process"
import { readdirSync, rmSync } from "node:fs"
import { join, resolve } from "node:path"
import { parseArgs } from "node:util"
import { env, PACKAGES, root } from "./setup.mjs"

const { positionals, values } = parseArgs({ options: { available: { type: "boolean" } }, allowPositionals: true })
const folder = positionals.length > 0 ? resolve(positionals[0]) : join(root, "release")

const run = (cwd, command, ...args) => {
  const { status } = spawnSync(command, args, { cwd, env, stdio: ["ignore", "ignore", "inherit"] })
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed in ${cwd}`)
}

if (positionals.length === 0) rmSync(folder, { recursive: true, force: true })
run(root, process.execPath, "scripts/setup.mjs")
run(root, process.execPath, "scripts/platforms/release.mjs", ...(values.available ? ["--available"] : []))
run(root, process.execPath, "packages/effect-pal/scripts/build.mjs")
// Each package's `prepack` would build it again.
for (const name of [...PACKAGES, "effect-pal"])
  run(join(root, "packages", name), "pnpm", "pack", "--config.ignore-scripts=true", "--pack-destination", folder)

for (const name of readdirSync(folder)) console.log(join(folder, name))
