/** Shared libraries whose functions and variables are JavaScript stand-ins. */
import type { LibraryBackend } from "@effect-pal/core/backend/thread"
import type { Steps } from "./steps/Steps.js"

/** For each path that `load` may be given, its symbols: functions, and the first values of variables. */
export type Libraries = Readonly<Record<string, Readonly<Record<string, unknown>>>>

export const makeLibraries = (standIns: Libraries, steps: Steps): LibraryBackend => {
  /** As with the OS, loads of one library share its variables, which outlast them. */
  const loaded = new Map<string, Map<string, unknown>>()
  return {
    async load(path) {
      if (!Object.hasOwn(standIns, path)) throw new Error("the `libraries` option has no stand-in for it")
      const symbols = loaded.get(path) ?? new Map(Object.entries(standIns[path]))
      loaded.set(path, symbols)
      const check = (name: string, kind: "function" | "variable") => {
        if (!symbols.has(name) || (typeof symbols.get(name) === "function") !== (kind === "function"))
          throw new Error(`its stand-in has no such ${kind}`)
      }
      return {
        function(name) {
          check(name, "function")
          const call = (inputs: Array<unknown>) =>
            (symbols.get(name) as (...args: Array<unknown>) => unknown)(...inputs)
          return {
            call,
            callAsync: (inputs) => new Promise<void>((resolve) => steps.add(resolve)).then(() => call(inputs))
          }
        },
        variable(name) {
          check(name, "variable")
          return { get: () => symbols.get(name), set: (value) => void symbols.set(name, value) }
        }
      }
    }
  }
}
