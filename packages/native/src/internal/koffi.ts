/** Loads koffi, once and only when a library is. */
import { C_STACK_BYTES, messageOf } from "@effect-pal/core/backend/thread"
import { Unsupported } from "@effect-pal/core/PalError"
import type * as KoffiModule from "koffi"
import { ownPackage } from "./ownPackage.js"

export type Koffi = typeof KoffiModule

/**
 * koffi's settings belong to an instance, and are fixed by its first library. So a program that uses koffi itself is
 * left the instance that `require` gives, and the binary is opened again for another. Undefined where that cannot be done.
 */
const ownInstance = (common: Koffi, require: NodeJS.Require): Koffi | undefined => {
  try {
    const isBinary = (path: string) => path.endsWith(".node") && require.cache[path]?.exports?.config === common.config
    const binary = Object.keys(require.cache).find(isBinary)
    if (binary === undefined) return undefined

    const module = { exports: {} as Koffi }
    process.dlopen(module, binary)
    return module.exports.config === common.config || module.exports.version !== common.version
      ? undefined
      : module.exports
  } catch {
    return undefined
  }
}

const load = (): Koffi => {
  const require = ownPackage().require as NodeJS.Require
  const common = require("#koffi") as Koffi
  const koffi = ownInstance(common, require) ?? common

  // The common instance refuses this if the program has used it, and may have large enough stacks already.
  const { sync_stack_size = 0, async_stack_size = 0 } = koffi.config()
  if (Math.min(sync_stack_size, async_stack_size) < C_STACK_BYTES)
    koffi.config({ sync_stack_size: C_STACK_BYTES, async_stack_size: C_STACK_BYTES })
  return koffi
}

let loaded: Koffi | undefined

/** Throws `Unsupported`. */
export const loadKoffi = (): Koffi => {
  try {
    loaded ??= load()
    return loaded
  } catch (cause) {
    throw new Unsupported({ feature: "sharedLibraries", detail: `koffi did not load (${messageOf(cause)})`, cause })
  }
}

interface Async {
  async(...inputs: Array<unknown>): void
}

/** Calls one of koffi's functions on one of libuv's threads. */
export const callOffLoop = (found: Async, inputs: ReadonlyArray<unknown>): Promise<unknown> =>
  new Promise((resolve, reject) =>
    found.async(...inputs, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)))
  )
