// Opens every twin as an editor does, in TypeScript's own server. Each must find a tsconfig.json, see its own Effect and
// no other, and have no errors.
import { execFileSync } from "node:child_process"
import { join } from "node:path"
import ts from "typescript"

const root = join(import.meta.dirname, "..")
const twins = execFileSync("git", ["ls-files", "*/effect[34]/*.ts"], { cwd: root, encoding: "utf8" }).trim().split("\n")

const nothing = () => undefined
const unwatched = () => ({ close: nothing })
const LOGGER = [
  "close",
  "hasLevel",
  "loggingEnabled",
  "perftrc",
  "info",
  "startGroup",
  "endGroup",
  "msg",
  "getLogFileName"
]
const server = new ts.server.ProjectService({
  host: { ...ts.sys, watchFile: unwatched, watchDirectory: unwatched, setTimeout: nothing, setImmediate: nothing },
  logger: Object.fromEntries(LOGGER.map((name) => [name, nothing])),
  cancellationToken: ts.server.nullCancellationToken
})

/** The major versions of Effect that a project has files of. */
const effectsIn = (project) =>
  new Set(project.getFileNames().flatMap((name) => /\/\.pnpm\/effect@(\d+)\./.exec(name)?.[1] ?? []))

function* faultsOf(twin) {
  const path = ts.server.toNormalizedPath(join(root, twin))
  server.openClientFile(path)
  const project = server.getDefaultProjectForFile(path, true)
  if (project.projectKind !== ts.server.ProjectKind.Configured) return yield "no tsconfig.json includes it"

  for (const major of effectsIn(project)) if (!twin.includes(`/effect${major}/`)) yield `it sees Effect ${major}`

  const service = project.getLanguageService()
  const errors = [
    ...project.getAllProjectErrors(),
    ...service.getSyntacticDiagnostics(path),
    ...service.getSemanticDiagnostics(path)
  ]
  for (const { messageText } of errors) yield ts.flattenDiagnosticMessageText(messageText, "\n  ")
}

const faults = twins.flatMap((twin) => [...faultsOf(twin)].map((fault) => `${twin}: ${fault}`))
for (const fault of faults) console.error(fault)
if (faults.length === 0) console.log(`All ${twins.length} twins type-check where they stand.`)
process.exitCode = faults.length === 0 ? 0 : 1
