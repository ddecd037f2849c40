// Builds this package from the checkout: its source, its JavaScript and types, and the native package's addons.
// With --release, as `pnpm pack` runs it, the addons for the other platforms are built first.
import { spawnSync } from "node:child_process"
import { createRequire } from "node:module"
import { join } from "node:path"
import { BUNDLED_PARTS, bundle } from "../../../scripts/bundle.mjs"
import { generateSource, home, root, translateFolder } from "./generate.mjs"
import { vendorKoffi } from "./vendorKoffi.mjs"

const node = (...args) => {
  const { status } = spawnSync(process.execPath, args, { cwd: home, stdio: "inherit" })
  if (status !== 0) process.exit(1)
}

const isRelease = process.argv.includes("--release")
if (isRelease) node(join(root, "scripts/platforms/release.mjs"), "--available")
translateFolder("packages/native/addon", "addon", { isWanted: (name) => !name.startsWith("build/") })
translateFolder("packages/native/prebuilds", "prebuilds")
vendorKoffi()

generateSource()
node(createRequire(import.meta.url).resolve("typescript/bin/tsc"), "-b", ...(isRelease ? ["--noCheck"] : []))
await bundle(home, Object.fromEntries(BUNDLED_PARTS.map((part) => [part, `${part}/`])))
