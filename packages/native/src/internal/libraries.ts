/** Shared libraries through `koffi`. */
import { type LibraryBackend, messageOf } from "@effect-pal/core/backend/thread"
import { Unsupported } from "@effect-pal/core/PalError"
import type * as Koffi from "koffi"
import { ownPackage } from "./ownPackage.js"

/** The types that koffi calls something else. */
const NAMES: Readonly<Record<string, string>> = {
  size: "size_t",
  string: "str",
  pointer: "void *",
  bytes: "const void *",
  output: "void *"
}
const nameOf = (type: string): string => NAMES[type] ?? type

const loadKoffi = (): typeof Koffi => {
  try {
    return ownPackage().require("#koffi") as typeof Koffi
  } catch (cause) {
    throw new Unsupported({ feature: "sharedLibraries", detail: `koffi did not load (${messageOf(cause)})`, cause })
  }
}

export const libraries: LibraryBackend = {
  async load(path) {
    const koffi = loadKoffi()
    const library = koffi.load(path)
    return {
      function(name, { parameters, result }) {
        const found = library.func(name, nameOf(result), parameters.map(nameOf))
        return {
          call: (inputs) => found(...inputs),
          callAsync: (inputs) =>
            new Promise((resolve, reject) =>
              found.async(...inputs, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)))
            )
        }
      },
      variable(name, type) {
        const address = library.symbol(name)
        return {
          get: () => koffi.decode(address, nameOf(type)),
          set: (value) => koffi.encode(address, nameOf(type), value)
        }
      },
      unload: () => library.unload()
    }
  }
}
