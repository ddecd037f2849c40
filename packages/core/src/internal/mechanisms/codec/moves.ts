/** The ArrayBuffers and MessagePorts that `Task.transfer` has marked, which a message moves instead of copying. */

import { PACKAGE } from "#twin/base/packageName.js"
import { isRefusing } from "../memory/readOnly.js"
import type { Attachments } from "./Writer.js"

/** On the global object, because a loader can give a task module its own copy of this package. */
const MARKED = Symbol.for(`${PACKAGE}/Task/marked`)
const globals = globalThis as { [MARKED]?: WeakSet<object> }

let PortClass: (new () => object) | undefined

/** Not the global class, which a test environment may replace or remove. */
export const isPort = (value: unknown): value is { close(): void } => {
  PortClass ??= process.getBuiltinModule("node:worker_threads").MessagePort
  return value instanceof PortClass
}

/** A buffer in the value of a Shared is left to be copied, since later calls need it. */
export const mark = (item: object): void => {
  if (isRefusing((item as Partial<ArrayBuffer>).resize)) return
  globals[MARKED] ??= new WeakSet()
  globals[MARKED].add(item)
}

export const isMarked = (value: object): boolean => globals[MARKED]?.has(value) === true

/** For attachments that nobody will receive. The other end of each port hears of it, and need not wait for ever. */
export const closePorts = (attachments: ReadonlyArray<unknown> | undefined): void => {
  if (attachments !== undefined) for (const value of attachments) if (isPort(value)) value.close()
}

const renewed = (port: object): object => {
  try {
    return structuredClone(port, { transfer: [port as ArrayBuffer] })
  } catch {
    const { port1, port2 } = new (process.getBuiltinModule("node:worker_threads").MessageChannel)()
    port1.close()
    return port2
  }
}

/**
 * A port closes with its other end, and can then no longer be sent. Call this just before sending, and such a one is
 * replaced by a port that will close as it arrives.
 */
export const renewPorts = ({ transfers, values }: Attachments): void => {
  for (const [index, item] of transfers.entries()) {
    if (!isPort(item)) continue
    transfers[index] = values[values.indexOf(item)] = renewed(item)
  }
}
