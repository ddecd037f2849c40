/**
 * Finds out whether the JavaScript that is running was called by an addon, which would go on once it was stopped.
 * V8 leaves native functions out of a stack trace, except under a flag. So two traces are compared.
 */
import { callSites } from "./callSites.js"
import { IS_CHECKED_NODE } from "./runtime.js"

const FLAG = "experimental-stack-trace-frames"

/** Whether a frame is Node's, is the program's, or has no source. */
const originOf = (site: NodeJS.CallSite): "N" | "P" | "-" => {
  const file = site.getFileName()
  return !file ? "-" : file.startsWith("node:") ? "N" : "P"
}

/**
 * Counts the frames that have no source and that Node did not call: V8's own, such as `map`, and with the flag an addon's.
 * The flag is the whole process's, and another thread may change it at this moment. That gives no count.
 */
const countSourceless = (showsNative: boolean): number | undefined => {
  process.getBuiltinModule("node:v8").setFlagsFromString(showsNative ? `--${FLAG}` : `--no-${FLAG}`)
  const sites = callSites(() => process.getBuiltinModule("node:vm").runInThisContext("new Error()"))
  const origins = sites.map(originOf).join("")
  if (origins === "") return 0
  // A native function of Node's ran that script.
  if ((origins[1] === "-") !== showsNative) return undefined
  return origins.replace(/-+N|[NP]/g, "").length
}

export const mayBeCalledByAddon = (): boolean => {
  if (!IS_CHECKED_NODE) return false
  const [shown, hidden] = [countSourceless(true), countSourceless(false)]
  return shown === undefined || shown !== hidden
}
