// Builds this package from the checkout: its source, its JavaScript and types, and the native package's addons.
// With --release, as `pnpm pack` runs it, the addons for the other platforms are built first.
// It leaves the types to `npm run check`.
import { createRequire } from "node:module"
import { BUNDLED_PARTS, bundle } from "../../../scripts/bundle.mjs"
import { attempt, required, step } from "../../../scripts/setup.mjs"
import { generateSource, home, translateFolder } from "./generate.mjs"
import { inputsWith } from "./inputs.mjs"
import { vendorKoffi } from "./vendorKoffi.mjs"

if (process.argv.includes("--release"))
  required(await attempt(process.execPath, ["scripts/platforms/release.mjs", "--available"]))
translateFolder("packages/native/addon", "addon", { isWanted: (name) => !name.startsWith("build/") })
translateFolder("packages/native/prebuilds", "prebuilds")
vendorKoffi()

const compile = async () => {
  generateSource()
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc")
  const failure = await attempt(process.execPath, [tsc, "-b", "--noCheck", home])
  if (failure === undefined) await bundle(home, Object.fromEntries(BUNDLED_PARTS.map((part) => [part, `${part}/`])))
  return failure
}

const outputs = ["packages/effect-pal/src", "packages/effect-pal/dist"]
required(await step("compiling for Effect 4", inputsWith(), outputs, compile))
