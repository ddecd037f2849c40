// Holds the source to the floor plan of docs/architecture.md: `node scripts/check-layout.mjs [ROOT]`.
// An import of types counts like any other.
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { join, posix } from "node:path"
import ts from "typescript"
import { isTwinAlias, resolveTwin } from "./twins.mjs"

const root = process.argv[2] ?? join(import.meta.dirname, "..")
const INTERNAL = "packages/core/src/internal"
const ROOMS = ["services", "effect3", "effect4", "effect", "mechanisms", "backends"]
/** The one public module that mechanisms use. Their errors are plain classes, which a service puts in the error channel. */
const ERRORS = "packages/core/src/PalError.ts"

const sourcesIn = (folder) =>
  existsSync(join(root, folder))
    ? readdirSync(join(root, folder), { recursive: true })
        .filter((name) => name.endsWith(".ts"))
        .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    : []

const projects = ["examples", "bench", ...readdirSync(join(root, "packages")).map((name) => `packages/${name}`)]
// The source of effect-pal is generated from the others.
const files = projects.filter((name) => name !== "packages/effect-pal").flatMap((name) => sourcesIn(`${name}/src`))
const texts = new Map(files.map((file) => [file, readFileSync(join(root, file), "utf8")]))
const parse = (file) => ts.createSourceFile(file, texts.get(file), ts.ScriptTarget.Latest, true)

const specifiers = new Map(
  files.map((file) => [file, ts.preProcessFile(texts.get(file)).importedFiles.map(({ fileName }) => fileName)])
)
const twinFolderOf = (path) => /\/(effect[34])\//.exec(path)?.[1]

/** An alias leads shared source to both twins, and a twin to that of its own Effect. */
const targetsOf = (file, specifier) => {
  if (specifier.startsWith(".")) return [posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts")]
  if (!isTwinAlias(specifier)) return [specifier]
  const own = twinFolderOf(file)
  return (own === undefined ? ["effect3", "effect4"] : [own]).flatMap((twin) =>
    targetsOf(file, resolveTwin(specifier, join(root, file), twin))
  )
}

/** For each file, the files and the packages that it imports. */
const imports = new Map(files.map((file) => [file, specifiers.get(file).flatMap((name) => targetsOf(file, name))]))

/** The shortest chain of imports from `start` to something that `isGoal` accepts. */
const findChain = (start, isGoal) => {
  const chains = new Map([[start, [start]]])
  for (const [file, chain] of chains) {
    for (const next of imports.get(file) ?? []) {
      if (isGoal(next)) return [...chain, next].join("\n  -> ")
      if (!chains.has(next)) chains.set(next, [...chain, next])
    }
  }
  return undefined
}

const roomOf = (file) => (file.startsWith(`${INTERNAL}/`) ? file.slice(INTERNAL.length + 1).split("/")[0] : undefined)
const isEffect = (name) => /^(effect|@effect\/[^/]+)(\/|$)/.test(name)
const isType = (node) =>
  ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || node.importClause?.isTypeOnly === true

function* checkRooms(file) {
  const room = roomOf(file)
  if (room !== undefined && !ROOMS.includes(room)) yield `${file} must be in one of: ${ROOMS.join(", ")}`
  if (room !== "mechanisms" && room !== "backends") return

  const chain = findChain(file, isEffect)
  if (chain !== undefined) yield `This must not reach Effect:\n  ${chain}`

  const isBelow = (next) =>
    roomOf(next) === "backends" || (room === "mechanisms" && (roomOf(next) === room || next === ERRORS))
  for (const next of imports.get(file)) if (!isBelow(next)) yield `${file} imports ${next}, which is not below it`

  if (room === "backends" && !parse(file).statements.every(isType)) yield `${file} must have only types`
}

const inside =
  (...paths) =>
  (file) =>
    paths.some((path) => file.startsWith(`${INTERNAL}/${path}`))
const isRings = inside("mechanisms/transport/rings/")
const isPipe = inside("mechanisms/transport/pipe/")
const isParker = inside("mechanisms/transport/rings/Parker.ts")
const isScheduler = inside("mechanisms/scheduler/")
const isWorker = inside("mechanisms/worker/")
const isTransport = inside("mechanisms/transport/")
const isPolicy = (file) => isScheduler(file) || isWorker(file) || (isTransport(file) && !isRings(file))
const isPool = inside("services/pool/")
const isExecutorsFace = inside(...["Executor", "Job", "checkKey"].map((name) => `mechanisms/scheduler/${name}.ts`))

/** Who must not import what, and the rule that says so. */
const BORDERS = [
  [inside("effect3/", "effect4/", "effect/"), inside("services/"), "the twins are below the services"],
  [inside("effect/"), inside("effect3/", "effect4/"), "what the twins share is below them"],
  [
    (file) => roomOf(file) === "mechanisms" && !isPolicy(file) && !isRings(file),
    (next) => (isPolicy(next) || isRings(next)) && !isParker(next),
    "of the mechanisms that run jobs, the others may use only the Parker"
  ],
  [isParker, inside("mechanisms/"), "the Parker is below all other mechanisms"],
  [isTransport, (next) => isScheduler(next) || isWorker(next), "a transport is below the scheduler and the worker"],
  [isScheduler, isWorker, "the scheduler and the worker meet only in the protocol"],
  [isWorker, isScheduler, "the scheduler and the worker meet only in the protocol"],
  [
    (file) => roomOf(file) !== undefined && !isRings(file) && !inside("services/engine/", "mechanisms/sync/")(file),
    isRings,
    "only the engine chooses a transport"
  ],
  [
    (file) => roomOf(file) !== undefined && !isPipe(file) && !inside("services/engine/")(file),
    isPipe,
    "only the engine chooses a transport"
  ],
  [isPool, (next) => isScheduler(next) && !isExecutorsFace(next), "a pool sees only an Executor"]
]

function* sharedMemoryIn(node) {
  if (ts.isIdentifier(node) && ["Atomics", "SharedArrayBuffer"].includes(node.text)) yield node.text
  for (const child of node.getChildren()) yield* sharedMemoryIn(child)
}

function* checkBorders(file) {
  for (const next of imports.get(file)) {
    const [, , rule] = BORDERS.find(([isFrom, isTo]) => isFrom(file) && isTo(next)) ?? []
    if (rule !== undefined) yield `${file} imports ${next}, but ${rule}`
  }
  if (!isPolicy(file) && !isPool(file)) return
  for (const name of new Set(sharedMemoryIn(parse(file)))) yield `${file} must work on any transport, but uses ${name}`
}

function* checkCircle(file) {
  const chain = findChain(file, (next) => next === file)
  // Once for each circle.
  if (chain?.split("\n  -> ").every((other) => other >= file)) yield `These import each other in a circle:\n  ${chain}`
}

/** Each name that a file exports, and whether it is a type. */
const exportsOf = (file) =>
  parse(file).statements.flatMap((node) => {
    if (ts.isExportDeclaration(node))
      return node.exportClause?.elements?.map((element) => element.name.text) ?? [`* from ${node.moduleSpecifier.text}`]
    if (!node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) return []
    const declarations = node.declarationList?.declarations ?? [node]
    return declarations.map(({ name }) => `${isType(node) ? "type " : ""}${name.text}`)
  })

function* checkTwin(file) {
  const [, own] = /\/effect([34])\//.exec(file) ?? []
  const other = own === "4" ? "/effect3/" : "/effect4/"
  for (const name of specifiers.get(file))
    if (twinFolderOf(name) !== undefined) yield `${file} must import ${name} by its alias, which starts with #twin/`
  // The name of each one's check of its requirements is its message.
  if (own === undefined || file.includes(`/needs-effect-${own}--`)) return

  const twin = file.replace(`/effect${own}/`, other)
  if (!texts.has(twin)) return yield `${file} has no twin at ${twin}`
  const theirs = exportsOf(twin)
  for (const name of exportsOf(file)) if (!theirs.includes(name)) yield `${twin} lacks the export "${name}" of its twin`
}

const core = files.filter((file) => file.startsWith("packages/core/src/"))
const stemOf = (file) => posix.basename(file, ".ts").toLowerCase().replace(/s$/, "")

function* checkName(file) {
  if (!core.includes(file)) return
  const alike = core.find(
    (other) => other > file && stemOf(other) === stemOf(file) && posix.basename(other) !== posix.basename(file)
  )
  if (alike !== undefined) yield `The names of ${file} and ${alike} differ only by case or a plural`
}

const faults = files.flatMap((file) =>
  [checkRooms, checkBorders, checkCircle, checkTwin, checkName].flatMap((check) => [...check(file)])
)
for (const fault of faults) console.error(fault)
process.exitCode = faults.length === 0 ? 0 : 1
