// A project for tests that start threads or processes by the dozen. Each of those would spend most of its life finding
// and compiling the hundreds of files of Effect and of the core package, so here they are one script with V8's code cache.
// The other packages are copied as they were built.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { rm } from "node:fs/promises"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { build } from "esbuild"
import { afterAll } from "vitest"
import { root } from "./process.js"

const PACKAGES = ["core", "node", "native", "testkit"]
const BUNDLED_IMPORT = /(?<=from "|import\(")(?:effect|@effect\/[\w-]+|@effect-pal\/core)\/[\w/]+(?=")/g

const LOADER = `import { existsSync, readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { fileURLToPath } from "node:url"
import { Script } from "node:vm"

const [filename, cache] = ["bundle.js", "bundle.cache"].map((name) => fileURLToPath(new URL(name, import.meta.url)))
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined
export const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData })
export const loaders = {}
script.runInThisContext()(createRequire(filename), loaders)`

const write = (path, contents) => {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, contents)
}

/** Gives the modules that the package imports from the bundle. */
const copyPackage = (name, modules) => {
  const [from, to] = [join(root, "packages", name), join(modules, "@effect-pal", name)]
  const scripts = readdirSync(join(from, "dist"), { recursive: true }).filter((file) => file.endsWith(".js"))
  cpSync(join(from, "package.json"), join(to, "package.json"))
  return scripts.flatMap((file) => {
    const text = readFileSync(join(from, "dist", file), "utf8")
    write(join(to, "dist", file), text)
    return text.match(BUNDLED_IMPORT) ?? []
  })
}

const linkAddon = (modules) => {
  const native = join(root, "packages/native")
  symlinkSync(join(native, "prebuilds"), join(modules, "@effect-pal/native/prebuilds"))
  for (const name of ["koffi", "node-gyp-build"]) symlinkSync(join(native, "node_modules", name), join(modules, name))
}

/** A module in the bundle still runs only once it is imported, through a small file that has its name and exports. */
const bundle = async (specifiers, modules) => {
  const folder = join(modules, "effect/dist")
  await build({
    stdin: {
      contents: specifiers.map((specifier) => `loaders["${specifier}"] = () => require("${specifier}")`).join("\n"),
      resolveDir: join(root, "examples")
    },
    banner: { js: '(function (require, loaders) { "use strict";' },
    footer: { js: "})" },
    conditions: ["import"],
    outfile: join(folder, "bundle.js"),
    ...{ bundle: true, format: "cjs", platform: "node", minifyWhitespace: true, logLevel: "error" }
  })
  for (const name of new Set(specifiers.map(dirname).filter((name) => !name.startsWith("@effect-pal/")))) {
    write(join(modules, name, "package.json"), JSON.stringify({ type: "module", exports: { "./*": "./dist/*.js" } }))
  }

  write(join(folder, "loader.js"), LOADER)
  const { href } = pathToFileURL(join(folder, "loader.js"))
  const { loaders, script } = await import(href)
  for (const specifier of specifiers) {
    const names = Object.keys(loaders[specifier]())
    const text = `import { loaders } from "${href}"
      const { ${names.map((name) => `${name}: _${name}`)} } = loaders["${specifier}"]()
      export { ${names.map((name) => `_${name} as ${name}`)} }`
    write(join(modules, specifier.replace(/^(effect|@[^/]+\/[^/]+)(.*)/, "$1/dist$2.js")), text)
  }
  write(join(folder, "bundle.cache"), script.createCachedData())
}

/** Call it at the top of a test file. The folder is removed after the file's last test. */
export const quickProject = async (files) => {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-test-"))
  afterAll(() => rm(folder, { recursive: true, force: true }), 60_000)
  for (const [name, contents] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    write(join(folder, name), contents)
  }

  const modules = join(folder, "node_modules")
  const specifiers = new Set(PACKAGES.flatMap((name) => copyPackage(name, modules)))
  const { exports } = JSON.parse(readFileSync(join(modules, "@effect-pal/core/package.json"), "utf8"))
  // A module that ran from its own file would have state apart from the bundle's.
  for (const path of Object.keys(exports)) if (/^\.\/[\w/]+$/.test(path)) specifiers.add(join("@effect-pal/core", path))
  linkAddon(modules)
  await bundle([...specifiers], modules)
  return folder
}

/** The exports of a module with this text, in a project of its own. */
export const quickImport = async (text) => {
  const folder = await quickProject({ "dist/main.js": text })
  return import(pathToFileURL(join(folder, "dist/main.js")).href)
}
