/** Where the user's code called the library. It costs a stack trace, so it is taken only when someone asks for it. */
import type { Origin } from "../../backends/Watcher.js"

const FRAMES = 8
/** This package's folder. A CommonJS bundle has no URL. */
const OWN = import.meta.url?.replace(/^file:\/\/(.*\/)dist\/internal\/.*$/, "$1")

let watchers = 0

/** Makes `watchedOrigin` take origins. Returns the way to stop. */
export const watchOrigins = (): (() => void) => {
  watchers++
  return () => void watchers--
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
export const watchedOrigin = (): Origin | undefined => (watchers > 0 ? takeOrigin() : undefined)

const isLibrary = (place: string): boolean =>
  /\/effect\/(dist|src)\/|^node:/.test(place) || place.includes(`${OWN}dist/`) || place.includes(`${OWN}src/`)

/** The file, line and column of the first frame that is neither Effect's nor this package's. */
export const describeOrigin = (origin: Origin | undefined): string => {
  const places = [...(origin?.stack ?? "").matchAll(/^ +at (?:.*? \()?(.+:\d+:\d+)\)?$/gm)].map(([, place]) => place)
  // On Windows, a CommonJS frame has backslashes, and a URL has a slash before its drive.
  const found = places.find((place) => !isLibrary(place.replaceAll("\\", "/")))
  return found?.replace(/^file:\/\/(\/(?=[a-z]:))?/i, "") ?? "an unknown place"
}
