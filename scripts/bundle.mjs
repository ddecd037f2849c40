// Joins a package's compiled modules into a few files, since most of a start is Node finding and reading files.
// The compiler writes types to dist/ and JavaScript to build/, and this writes the JavaScript of dist/. Names and
// comments are kept, and the source maps lead to src/.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs"
import { dirname, isAbsolute, join, posix, relative } from "node:path"
import { fileURLToPath } from "node:url"
import { rollup } from "rollup"
import { isTwinAlias, resolveTwin, resolveTwinsIn } from "./twins.mjs"

export const BUNDLED_PARTS = ["core", "node", "native"]

/**
 * The shared files of each part, with the modules whose imports they hold. A module goes in the first that reaches it.
 * `thread` loads no Effect, and is all that a thread with plain tasks needs. The rest goes with whatever imports it.
 */
const SHARED_FILES = {
  core: {
    base: ["Task", "PalError", "backend/base"],
    thread: ["backend/thread"],
    layers: ["backend/layers"],
    shared: [
      "AtomicCell",
      "ByteBuffer",
      "Condition",
      "Counter",
      "Event",
      "Gate",
      "Mutex",
      "Once",
      "RwLock",
      "Shared",
      "SharedMap"
    ],
    folders: ["Files", "Ini"]
  },
  node: {
    thread: ["NodeWorker", "backend/host", "backend/thread"],
    fileSystem: ["backend/layers"],
    layers: ["index", "backend/io"]
  },
  native: { thread: ["NativeWorker"], fileSystem: ["NativeFileSystem"], layers: ["index"] }
}

/** The files that are found by their names. */
const ENTRY = /^(backend\/)?\w+\.js$|\/(effect-pal-thread|needs-effect-.*)\.js$/
const REQUIREMENTS = /[#/]requirements$/

const toPosix = (path) => path.replaceAll("\\", "/")
const scriptsIn = (folder) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true })
        .map(toPosix)
        .filter((name) => /\.js(\.map)?$/.test(name))
    : []

const withTwins = {
  name: "with-twins",
  resolveId: (id, importer) => (isTwinAlias(id) ? join(dirname(importer), resolveTwin(id, importer)) : null)
}

const withSourceMaps = {
  name: "with-source-maps",
  load: (id) => ({
    code: readFileSync(id, "utf8").replace(/\/\/# sourceMappingURL=.*$/, ""),
    map: readFileSync(`${id}.map`, "utf8")
  })
}

/**
 * An entry whose code has moved to a shared file keeps only its exports, since each import takes time. But on the wrong
 * Effect the import of the requirements must still be the first to fail.
 */
const withLeanFacades = {
  name: "with-lean-facades",
  renderChunk(code, { facadeModuleId, moduleIds }) {
    if (moduleIds.length > 0) return null
    const requirements = this.getModuleInfo(facadeModuleId).importedIds.filter((id) => REQUIREMENTS.test(id))
    const imports = requirements.map((id) => `import "${id}";\n`).join("")
    return { code: imports + code.replace(/^import '[^']+';\n/gm, ""), map: { mappings: "" } }
  }
}

/** To import one of its own modules, Node runs all that module's lazy getters, which loads many more. No line moves. */
const withLazyBuiltIns = {
  name: "with-lazy-built-ins",
  renderChunk: (code) => ({
    code: code.replace(
      /^import (\{.*\}) from ('node:[\w/]+');$/gm,
      (_, members, name) => `const ${members.replaceAll(" as ", ": ")} = process.getBuiltinModule(${name});`
    ),
    map: null
  })
}

function* assignedFunctions(node) {
  if (node?.type === "AssignmentExpression" && node.right.type === "ArrowFunctionExpression") yield node.right
  for (const child of Object.values(node ?? {})) if (typeof child === "object") yield* assignedFunctions(child)
}

/**
 * V8 makes the function of `a.b = () => {}` in its old generation, and all that the function sees then outlives every
 * quick collection. It does not for `(0, () => {})`. No line moves.
 */
const withYoungClosures = {
  name: "with-young-closures",
  renderChunk(code) {
    const marks = [...assignedFunctions(this.parse(code))]
      .flatMap(({ end, start }) => [
        [start, "(0, "],
        [end, ")"]
      ])
      .sort(([left], [right]) => left - right)
    const pieces = marks.map(([at, mark], index) => code.slice(marks[index - 1]?.[0] ?? 0, at) + mark)
    return { code: pieces.join("") + code.slice(marks.at(-1)?.[0] ?? 0), map: null }
  }
}

const assignSharedFiles = (build, folders, getModuleInfo) => {
  const files = new Map()
  for (const [part, folder] of Object.entries(folders)) {
    for (const [name, roots] of Object.entries(SHARED_FILES[part])) {
      const reached = new Set(roots.map((root) => join(build, folder, `${root}.js`)))
      for (const id of reached) {
        if (!id.startsWith(join(build, folder)) || files.has(id)) continue
        files.set(id, posix.join(folder, "internal", name))
        for (const imported of getModuleInfo(id).importedIds) reached.add(imported)
      }
    }
  }
  return files
}

/** `folders` gives the folder in build/ of each part to bundle. Any other part is copied as it is. */
export const bundle = async (home, folders) => {
  const [build, dist] = [join(home, "build"), join(home, "dist")]
  const folderOf = (name) => Object.values(folders).find((folder) => name.startsWith(folder))
  const nameOf = (id) => toPosix(relative(build, id))
  // The compiler does not remove what it made from a file that is gone.
  const hasSource = (name) => existsSync(join(home, "src", name.replace(/\.js(\.map)?$/, ".ts")))
  const names = scriptsIn(build).filter(hasSource)
  const entries = names.filter((name) => folderOf(name) !== undefined && ENTRY.test(name.slice(folderOf(name).length)))

  const graph = await rollup({
    input: Object.fromEntries(entries.map((name) => [name.slice(0, -".js".length), join(build, name)])),
    external: (id) => !id.startsWith(".") && !isAbsolute(id) && !isTwinAlias(id),
    plugins: [withTwins, withSourceMaps, withLeanFacades, withLazyBuiltIns, withYoungClosures],
    preserveEntrySignatures: "strict",
    treeshake: false,
    onwarn: ({ message }) => {
      throw new Error(message)
    }
  })

  for (const name of scriptsIn(dist)) rmSync(join(dist, name))
  for (const name of names.filter((name) => folderOf(name) === undefined)) cpSync(join(build, name), join(dist, name))

  let shared
  await graph.write({
    dir: dist,
    manualChunks(id, { getModuleInfo }) {
      shared ??= assignSharedFiles(build, folders, getModuleInfo)
      return shared.get(id)
    },
    onlyExplicitManualChunks: true,
    chunkFileNames: ({ moduleIds, name }) =>
      name.includes("/") ? "[name].js" : posix.join(folderOf(nameOf(moduleIds[0])), "internal/[name].js"),
    sanitizeFileName: false,
    generatedCode: "es2015",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    sourcemap: true,
    sourcemapExcludeSources: true
  })
  await graph.close()
}

const packages = join(dirname(fileURLToPath(import.meta.url)), "../packages")

// `bundle.mjs [PART...]` does the packages for Effect 3. The testkit is not bundled, and only loses its aliases.
if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const parts = process.argv.length > 2 ? process.argv.slice(2) : [...BUNDLED_PARTS, "testkit"]
  for (const part of parts) {
    if (BUNDLED_PARTS.includes(part)) await bundle(join(packages, part), { [part]: "" })
    resolveTwinsIn(join(packages, part, "dist"))
  }
}
