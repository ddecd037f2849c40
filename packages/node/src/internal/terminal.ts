/** Makes a worker's standard streams, which lead to its parent, look as the parent's do. */
import type { OutputName } from "@effect-pal/core/backend/thread"

/** The size of each output that is a terminal. It is plain JSON. */
export type Terminal = { readonly [Name in OutputName]?: { readonly columns: number; readonly rows: number } }

const OUTPUTS = ["stdout", "stderr"] as const
const STREAMS = ["stdin", ...OUTPUTS] as const

/** These only read the environment or the size, or write escape codes, so they work on any stream. */
const METHODS = [
  "clearLine",
  "clearScreenDown",
  "cursorTo",
  "getColorDepth",
  "getWindowSize",
  "hasColors",
  "moveCursor"
] as const

/** For the parent. */
export const describeTerminal = (): Terminal =>
  Object.fromEntries(
    OUTPUTS.flatMap((name) => {
      const { columns, isTTY, rows } = process[name]
      return isTTY ? [[name, { columns, rows }]] : []
    })
  )

/** For the worker, before it loads a task: libraries choose their colours as they load. */
export const adoptTerminal = (terminal: Terminal): void => {
  // A thread's streams have no descriptor, and `spawn` takes a stream in its `stdio` by that.
  for (const [fd, name] of STREAMS.entries()) if (!("fd" in process[name])) Reflect.set(process[name], "fd", fd)

  for (const name of OUTPUTS) {
    if (terminal[name] === undefined) continue
    const { prototype } = process.getBuiltinModule("node:tty").WriteStream
    const methods = Object.fromEntries(METHODS.map((method) => [method, prototype[method]]))
    Object.assign(process[name], { isTTY: true }, terminal[name], methods)
  }
}
