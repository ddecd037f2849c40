/** Gives a worker the `process.argv` of its program. */
import { fileURLToPath } from "node:url"
import { callSites } from "./callSites.js"

/** A module's own code is a function with no name that starts where its file does. Bun does not say where one starts. */
const isTopLevel = (site: NodeJS.CallSite): boolean => {
  const { getEnclosingColumnNumber: column, getEnclosingLineNumber: line } = site as Partial<NodeJS.CallSite>
  return !site.getFunctionName() && (line?.call(site) ?? 1) <= 1 && (column?.call(site) ?? 1) <= 1
}

/** Where no frames can be seen, it may be. */
const isEvaluating = (moduleUrl: string): boolean => {
  const names = [moduleUrl, fileURLToPath(moduleUrl)]
  const isOfModule = (site: NodeJS.CallSite) => names.includes(site.getFileName()?.replace(/\?.*$/s, "") ?? "")
  const sites = callSites()
  return sites.length === 0 || sites.some((site) => isOfModule(site) && isTopLevel(site))
}

/**
 * Many a main module runs its program if `process.argv[1]` names it, and a task may import that module. So while it is
 * being evaluated here, and only then, `process.argv[1]` is still the worker's own entry.
 */
export const adoptArgv = (programArgv: ReadonlyArray<string>, mainUrl: string | undefined): void => {
  const { argv } = process
  const ownEntry = argv[1]
  argv.splice(0, argv.length, ...programArgv)
  if (mainUrl?.startsWith("file:") !== true) return

  const plain = { configurable: true, enumerable: true }
  Object.defineProperty(argv, 1, {
    ...plain,
    get: () => (isEvaluating(mainUrl) ? ownEntry : programArgv[1]),
    set: (value) => Object.defineProperty(argv, 1, { ...plain, writable: true, value })
  })
  // Or it would be printed as a getter.
  Object.defineProperty(argv, Symbol.for("nodejs.util.inspect.custom"), { value: () => [...argv] })
}
