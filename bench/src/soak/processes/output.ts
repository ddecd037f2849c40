/** Keeps what the children print, garbage and last words, out of the soak's own output. */
import { writeSync } from "node:fs"
import * as Logger from "effect/Logger"

/** The function lets output through again, and gives the number of bytes that it held back. */
export const muffle = (): (() => number) => {
  const streams = [process.stdout, process.stderr]
  let bytes = 0
  for (const stream of streams)
    stream.write = (chunk: string | Uint8Array) => {
      bytes += Buffer.byteLength(chunk)
      return true
    }

  return () => {
    for (const stream of streams) Reflect.deleteProperty(stream, "write")
    return bytes
  }
}

/** A hang is logged as it is killed, and so is a death that no caller hears of. Anything else is shown. */
export const logger: Logger.Logger<unknown, void> = Logger.make(({ message }) => {
  if (!/^(Task ".*\(process\)"|A process died outside any task)/.test(String(message))) writeSync(2, `${message}\n`)
})
