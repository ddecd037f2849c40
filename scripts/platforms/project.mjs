// Projects that have the packed tarballs installed, as a user's would. The cases run in these and not in the checkout,
// so they test what is shipped, and because Node under Wine cannot follow the symbolic links that pnpm makes.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { translate } from "../../packages/effect-pal/scripts/translate.mjs"
import { root } from "../setup.mjs"
import { cache, must } from "./tools.mjs"

const emptyFolder = (name) => {
  const folder = join(cache, name)
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder)
  return folder
}

/** Packs as a release does. Gives the paths of the tarballs for Effect 3, and of that for Effect 4. */
export const pack = async () => {
  const printed = await must(process.execPath, [
    join(root, "scripts/release.mjs"),
    "--available",
    emptyFolder("tarballs")
  ])
  const tarballs = printed.trim().split("\n")
  const isFor4 = (path) => /effect-pal-\d[^\\/]*$/.test(path)
  return [tarballs.filter((path) => !isFor4(path)), tarballs.filter(isFor4)]
}

/** With the version that the lockfile has for a folder of packages/. */
const locked = (folder) => (name) =>
  `${name}@${JSON.parse(readFileSync(join(root, "packages", folder, "node_modules", name, "package.json"), "utf8")).version}`

const EFFECT_3 = ["effect", "@effect/platform", "@effect/platform-node"].map(locked("native"))
const EFFECT_4 = ["effect", "@effect/platform-node-shared"].map(locked("effect-pal"))

/** Gives the folder of a new project for a platform such as "win32-x64", with the files of cases/ at its top. */
export const makeProject = async (name, platform, tarballs, peers = EFFECT_3) => {
  const folder = emptyFolder(`project-${name}`)
  const [os, cpu] = platform.split("-")
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }')
  const flags = [`--os=${os}`, `--cpu=${cpu}`, "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"]
  await must("npm", ["install", "--prefix", folder, ...flags, ...tarballs, ...peers])
  cpSync(join(root, "scripts/platforms/cases"), folder, { recursive: true })
  return folder
}

/** The same with effect-pal's tarball, and the cases translated for it. */
export const makeEffect4Project = async (name, tarballs, peers = EFFECT_4) => {
  const folder = await makeProject(name, "linux-x64", tarballs, peers)
  for (const path of readdirSync(folder).flatMap((file) => (file.endsWith(".mjs") ? [join(folder, file)] : [])))
    writeFileSync(path, translate(readFileSync(path, "utf8")))
  return folder
}
