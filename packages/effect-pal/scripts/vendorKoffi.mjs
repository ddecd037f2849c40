// The package `koffi` has an install script, and effect-pal must install without one. Its binaries are packages of their
// own, with none. So effect-pal depends on those, and carries koffi's loader with its licence.
import assert from "node:assert/strict"
import { cpSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { home } from "./generate.mjs"

const FILES = ["LICENSE.txt", "index.cjs", "src/koffi/index.cjs", "src/koffi/src/static.cjs"]

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"))

export const vendorKoffi = () => {
  const koffi = join(home, "node_modules/koffi")
  for (const [name, version] of Object.entries(manifestIn(home).optionalDependencies))
    assert.equal(version, manifestIn(koffi).version, `${name} must have the version of koffi's loader`)

  for (const name of FILES) cpSync(join(koffi, name), join(home, "vendor/koffi", name))
}
