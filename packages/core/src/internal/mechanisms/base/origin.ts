/** Where the user's code called the library. It costs a stack trace, so it is taken only when someone asks for it. */
import type { Origin } from "../../backends/Watcher.js"

const FRAMES = 8
/** Core's built code, in `dist/` or `dist/core/`, and its source. A CommonJS bundle has no URL. */
const [, ROOT, PART] = /^file:\/\/(.*\/)dist\/((?:core\/)?)internal\//.exec(import.meta.url ?? "") ?? []
const OWN = [`${ROOT}dist/${PART}`, `${ROOT}src/${PART}`]

const UNKNOWN: Origin = {}

let watchers = 0
let tracers = 0

/** Makes `watchedOrigin` give origins, which are blank unless someone `traces`. Returns the way to stop. */
export const watchOrigins = (traces: boolean): (() => void) => {
  watchers++
  tracers += Number(traces)
  return () => {
    watchers--
    tracers -= Number(traces)
  }
}

export const takeOrigin = (): Origin => {
  const { stackTraceLimit } = Error
  const origin = {}
  Error.stackTraceLimit = FRAMES
  Error.captureStackTrace(origin, takeOrigin)
  Error.stackTraceLimit = stackTraceLimit
  return origin
}

/** Call it as a public method starts: by the time its Effect runs, the caller has left the stack. */
export const watchedOrigin = (): Origin | undefined => (tracers > 0 ? takeOrigin() : watchers > 0 ? UNKNOWN : undefined)

const isLibrary = (place: string): boolean =>
  /\/effect\/(dist|src)\/|^node:/.test(place) || OWN.some((folder) => place.includes(folder))

/** The file, line and column of the first frame that is neither Effect's nor this package's. */
export const describeOrigin = (origin: Origin | undefined): string => {
  const places = [...(origin?.stack ?? "").matchAll(/^ +at (?:.*? \()?(.+:\d+:\d+)\)?$/gm)].map(([, place]) => place)
  // On Windows, a CommonJS frame has backslashes, and a URL has a slash before its drive.
  const found = places.find((place) => !isLibrary(place.replaceAll("\\", "/")))
  return found?.replace(/^file:\/\/(\/(?=[a-z]:))?/i, "") ?? "an unknown place"
}
