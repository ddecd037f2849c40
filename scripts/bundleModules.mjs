// For tests that start threads or processes by the dozen. Each of those would spend most of its life finding and
// compiling the hundreds of files of Effect and of @effect-pal/core, so these become one script with V8's code cache.
// The other packages, and effect-pal, stay as they are.
import { execFileSync } from "node:child_process"
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"
import { build } from "esbuild"

const BUNDLED_IMPORT = /(?<=(?:from |import\(?\s?)["'])(?:effect|@effect\/[\w-]+|@effect-pal\/core)\/[\w/]+(?=["'])/g
const PACKAGE_AND_PATH = /^(effect|@[^/]+\/[^/]+)(.*)/

const LOADER = `const [{ existsSync, readFileSync }, { createRequire }, { fileURLToPath }, { Script }] =
  ["fs", "module", "url", "vm"].map((name) => process.getBuiltinModule(name))

const filename = fileURLToPath(new URL("bundle.js", import.meta.url))
export const cache = [filename, process.platform, process.version].join("-")
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined
export const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData })
export const loaders = {}
script.runInThisContext()(createRequire(filename), loaders)`

/** It runs every module first, since the cache has only what has been compiled. */
const WARM_UP = `import { writeFileSync } from "node:fs"
import { cache, loaders, script } from "./loader.js"

const names = Object.entries(loaders).map(([specifier, load]) => [specifier, Object.keys(load())])
writeFileSync(new URL("names.json", import.meta.url), JSON.stringify(names))
writeFileSync(cache, script.createCachedData())`

const write = (path, contents) => {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, contents)
}

const filesIn = (folder, options) =>
  existsSync(folder) ? readdirSync(folder, options).map((name) => join(folder, name)) : []

const importsOf = (project) => {
  const ours = ["@effect-pal", "effect-pal/dist"].map((name) => join(project, "node_modules", name))
  return [...filesIn(project), ...ours.flatMap((folder) => filesIn(folder, { recursive: true }))]
    .filter((path) => /\.m?js$/.test(path))
    .flatMap((path) => readFileSync(path, "utf8").match(BUNDLED_IMPORT) ?? [])
}

/** All of them, since a module that ran from its own file would have state apart from the bundle's. */
const modulesOfCore = (project) => {
  const manifest = join(project, "node_modules/@effect-pal/core/package.json")
  const paths = existsSync(manifest) ? Object.keys(JSON.parse(readFileSync(manifest, "utf8")).exports) : []
  return paths.filter((path) => /^\.(\/[\w/]+)?$/.test(path)).map((path) => `@effect-pal/core${path.slice(1)}`)
}

/** A module in the bundle still runs only once it is imported, through a small file that has its name and exports. */
const writeStandIn = (modules, loader, specifier, names) => {
  const [, name, path] = PACKAGE_AND_PATH.exec(specifier)
  if (name !== "@effect-pal/core")
    write(join(modules, name, "package.json"), JSON.stringify({ type: "module", exports: { "./*": "./dist/*.js" } }))

  const file = join(modules, name, "dist", `${path || "index"}.js`)
  const text = `import { loaders } from "./${relative(dirname(file), loader)}"
    const { ${names.map((name) => `${name}: _${name}`)} } = loaders["${specifier}"]()
    export { ${names.map((name) => `_${name} as ${name}`)} }`
  write(file, text)
}

/**
 * Changes a project's `node_modules` in place. The bundle is of what `resolveDir` sees. A code cache suits one Node, so
 * `runOnEachNode` must run the script that it is given on each that the project will use.
 */
export const bundleModules = async (
  project,
  { resolveDir = project, runOnEachNode = (script) => execFileSync(process.execPath, [script]) } = {}
) => {
  const modules = join(project, "node_modules")
  const at = (name) => join(modules, "effect/dist/bundle", name)
  const specifiers = [...new Set([...importsOf(project), ...modulesOfCore(project)])]
  const contents = specifiers.map((specifier) => `loaders["${specifier}"] = () => require("${specifier}")`).join("\n")
  await build({
    stdin: { contents, resolveDir },
    banner: { js: '(function (require, loaders) { "use strict";' },
    footer: { js: "})" },
    conditions: ["import"],
    outfile: at("bundle.js"),
    ...{ bundle: true, format: "cjs", platform: "node", minifyWhitespace: true, logLevel: "error" }
  })

  write(at("package.json"), '{ "type": "module" }')
  write(at("loader.js"), LOADER)
  write(at("warm-up.js"), WARM_UP)
  await runOnEachNode(at("warm-up.js"))
  for (const [specifier, names] of JSON.parse(readFileSync(at("names.json"), "utf8")))
    writeStandIn(modules, at("loader.js"), specifier, names)
}
