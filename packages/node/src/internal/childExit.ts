/** What the end of a child process means. */
import type { ThreadExit } from "@effect-pal/core/backend/thread"
import { explainEntryError, neverServed } from "./entry.js"

/** V8 says so before it aborts. */
const OUT_OF_MEMORY = /JavaScript heap out of memory|Fatal JavaScript (out of memory|invalid size)/

/** On Windows, Node aborts by exiting with this. */
const ABORTED = 134

/** Windows has no signals: an exception's code becomes the exit code. Those above these are small negative numbers. */
const crashOf = (exitCode: number | undefined): string | undefined => {
  if (process.platform !== "win32" || exitCode === undefined) return undefined
  if (exitCode === ABORTED) return "an abort"
  return exitCode >= 0x8000_0000 && exitCode < 0xf000_0000
    ? `exception 0x${exitCode.toString(16).toUpperCase()}`
    : undefined
}

/** As Node prints an uncaught error that has a code. */
const CODED_ERROR = /^\w*Error \[(\w+)\]: (.*)/m

/** A `worker` entry that has not served cannot send what it threw. */
const failureOf = (entry: URL, exitCode: number | undefined, stderr: string): ThreadExit["thrown"] => {
  if (exitCode === 0) return { value: neverServed(entry), outOfMemory: false }
  const [, code, message] = CODED_ERROR.exec(stderr) ?? []
  return code
    ? { value: explainEntryError(Object.assign(new Error(message), { code })), outOfMemory: false }
    : undefined
}

/** `unserved` is the `worker` entry that it ran, if that never began to serve. */
export const describeExit = (
  exitCode: number | undefined,
  signal: string | undefined,
  stderr: string,
  unserved: URL | undefined
): ThreadExit => {
  const crash = crashOf(exitCode)
  const outOfMemory = (signal ?? crash) !== undefined && OUT_OF_MEMORY.test(stderr)
  const thrown = outOfMemory
    ? { value: new Error("JavaScript heap out of memory"), outOfMemory }
    : unserved && failureOf(unserved, exitCode, stderr)
  return { exitCode, signal, crash, stderr, thrown }
}
