// A project for tests that start threads or processes by the dozen. Each of those would spend most of its life finding
// and reading Effect's hundreds of files, so here they are one file. effect-pal's own files are copied as they were built.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { rm } from "node:fs/promises"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { build } from "esbuild"
import { afterAll } from "vitest"
import { root } from "./process.js"

const PACKAGES = ["core", "node", "native", "testkit"]
const EFFECT_IMPORT = /(?<=from "|import\(")(?:effect|@effect\/[\w-]+)\/\w+(?=")/g
const BUNDLE = "effect/dist/bundle.js"

const write = (path, contents) => {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, contents)
}

/** Gives the modules of Effect that the package imports. */
const copyPackage = (name, modules) => {
  const [from, to] = [join(root, "packages", name), join(modules, "@effect-pal", name)]
  const scripts = readdirSync(join(from, "dist"), { recursive: true }).filter((file) => file.endsWith(".js"))
  cpSync(join(from, "package.json"), join(to, "package.json"))
  return scripts.flatMap((file) => {
    const text = readFileSync(join(from, "dist", file), "utf8")
    write(join(to, "dist", file), text)
    return text.match(EFFECT_IMPORT) ?? []
  })
}

const linkAddon = (modules) => {
  const native = join(root, "packages/native")
  symlinkSync(join(native, "prebuilds"), join(modules, "@effect-pal/native/prebuilds"))
  for (const name of ["koffi", "node-gyp-build"]) symlinkSync(join(native, "node_modules", name), join(modules, name))
}

/** A module in the bundle still runs only once it is imported, through a small file that has its name and exports. */
const bundleEffect = async (specifiers, modules) => {
  const loaders = specifiers.map((specifier) => `"${specifier}": () => require("${specifier}")`)
  const outfile = join(modules, BUNDLE)
  await build({
    stdin: { contents: `export default { ${loaders} }`, resolveDir: join(root, "examples") },
    conditions: ["import"],
    ...{ bundle: true, format: "esm", platform: "node", minifyWhitespace: true, outfile, logLevel: "error" }
  })
  for (const name of new Set(specifiers.map(dirname))) {
    write(join(modules, name, "package.json"), JSON.stringify({ type: "module", exports: { "./*": "./dist/*.js" } }))
  }

  const { href } = pathToFileURL(outfile)
  const { default: bundle } = await import(href)
  for (const specifier of specifiers) {
    const names = Object.keys(bundle[specifier]())
    const text = `import bundle from "${href}"
      const { ${names.map((name) => `${name}: _${name}`)} } = bundle["${specifier}"]()
      export { ${names.map((name) => `_${name} as ${name}`)} }`
    write(join(modules, specifier.replace(/\w+$/, "dist/$&.js")), text)
  }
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
  linkAddon(modules)
  await bundleEffect([...specifiers], modules)
  return folder
}

/** The exports of a module with this text, in a project of its own. */
export const quickImport = async (text) => {
  const folder = await quickProject({ "dist/main.js": text })
  return import(pathToFileURL(join(folder, "dist/main.js")).href)
}
