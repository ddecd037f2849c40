// A project with copies of the built packages, in which threads and processes start quickly.
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs"
import { rm } from "node:fs/promises"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { afterAll } from "vitest"
import { bundleModules } from "../scripts/bundleModules.mjs"
import { root } from "./process.js"

const PACKAGES = ["core", "node", "native", "testkit"]

const copyPackage = (name, modules) => {
  const options = { recursive: true, filter: (path) => !/\.(map|d\.ts)$/.test(path) }
  for (const part of ["package.json", "dist"])
    cpSync(join(root, "packages", name, part), join(modules, "@effect-pal", name, part), options)
}

const linkAddon = (modules) => {
  const native = join(root, "packages/native")
  symlinkSync(join(native, "prebuilds"), join(modules, "@effect-pal/native/prebuilds"))
  for (const name of ["koffi", "node-gyp-build"]) symlinkSync(join(native, "node_modules", name), join(modules, name))
}

/** Call it at the top of a test file. The folder is removed after the file's last test. */
export const quickProject = async (files) => {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-test-"))
  afterAll(() => rm(folder, { recursive: true, force: true }), 60_000)
  for (const [name, contents] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), contents)
  }

  const modules = join(folder, "node_modules")
  for (const name of PACKAGES) copyPackage(name, modules)
  linkAddon(modules)
  await bundleModules(folder, { resolveDir: join(root, "examples") })
  return folder
}

/** The exports of a module with this text, in a project of its own. */
export const quickImport = async (text) => {
  const folder = await quickProject({ "dist/main.js": text })
  return import(pathToFileURL(join(folder, "dist/main.js")).href)
}
