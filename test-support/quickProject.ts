// A project with copies of the built packages, in which threads and processes start quickly.
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs"
import { rm } from "node:fs/promises"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { afterAll } from "vitest"
import { importer, native, packages, root } from "#twin/installed.js"

// By its whole path, since this file also runs from the folder of its translation.
const { bundleModules } = await import(pathToFileURL(join(root, "scripts/bundleModules.mjs")).href)

const copyPackages = (modules) => {
  const options = { recursive: true, filter: (path) => !/\.(map|d\.ts)$/.test(path) }
  for (const [name, home] of Object.entries(packages))
    for (const part of ["package.json", "dist"]) cpSync(join(home, part), join(modules, name, part), options)
}

const linkAddon = (modules) => {
  const home = packages[native.name]
  for (const name of native.folders) symlinkSync(join(home, name), join(modules, native.name, name))
  for (const name of native.needs) symlinkSync(join(home, "node_modules", name), join(modules, name))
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
  copyPackages(modules)
  linkAddon(modules)
  await bundleModules(folder, { resolveDir: importer })
  return folder
}

/** The exports of a module with this text, in a project of its own. */
export const quickImport = async (text) => {
  const folder = await quickProject({ "dist/main.js": text })
  return import(pathToFileURL(join(folder, "dist/main.js")).href)
}
