/** Reads the JavaScript stack through V8's stack trace API. */
import { checkInteger } from "./check.js"
import { present } from "./invariant.js"

const MAX_FRAMES = 256

/** One frame of a backtrace. Positions are in the code as it runs, before any source map. */
export interface Frame {
  readonly filePath: string
  /** The last part of the path. */
  readonly fileName: string
  /** Empty for an anonymous function. */
  readonly functionName: string
  readonly line: number
  readonly column: number
}

const pathOf = (location: string): string =>
  location.startsWith("file://")
    ? decodeURIComponent(new URL(location).pathname).replace(/^\/([A-Za-z]:)/, "$1")
    : location

export const captureFrames = (operation: string, above: (...args: never) => unknown, skip: number): Array<Frame> => {
  checkInteger(operation, "skip", skip, 0, MAX_FRAMES)
  const { prepareStackTrace, stackTraceLimit } = Error
  const holder: { stack?: Array<NodeJS.CallSite> } = {}
  let sites: Array<NodeJS.CallSite>
  try {
    Error.stackTraceLimit = skip + MAX_FRAMES
    Error.prepareStackTrace = (_, callSites) => callSites
    Error.captureStackTrace(holder, above)
    sites = present(holder.stack, "the runtime captures a stack when asked")
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  }
  return sites.slice(skip).map((site) => {
    const filePath = pathOf(site.getFileName() ?? "")
    return {
      filePath,
      fileName: filePath.slice(Math.max(filePath.lastIndexOf("/"), filePath.lastIndexOf("\\")) + 1),
      functionName: site.getFunctionName() ?? "",
      line: site.getLineNumber() ?? 0,
      column: site.getColumnNumber() ?? 0
    }
  })
}

export const formatFrame = (frame: Frame): string =>
  `    at ${frame.functionName || "<anonymous>"} (${frame.filePath}:${frame.line}:${frame.column})`
