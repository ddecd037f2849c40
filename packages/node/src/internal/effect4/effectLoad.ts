/** How a thread knows that task code has loaded Effect. */
import Module from "node:module"
import { requireFrom } from "../requireFrom.js"

const EFFECT_MODULE = /^effect($|\/(?!package\.json$))|\/node_modules\/effect\/(dist|src)\//

/** Effect sets this global when it first runs a fiber. That tells of a copy which was bundled into a task's module. */
const CURRENT_FIBER = "~effect/Fiber/currentFiber"

/** Bun has no hooks, but lists imported modules in `require.cache` too. If this one is not there, nothing is known. */
const watchCache = (): (() => boolean) => {
  const own = import.meta.filename
  const require = requireFrom(own)
  const { cache } = require
  if (!(own in cache)) return () => true
  // Every module that has a data type imports this one.
  const common = require.resolve("effect/Function")
  return () => common in cache || CURRENT_FIBER in globalThis
}

/**
 * Gives the test. Effect leaves no trace when it loads, so this watches what the thread imports from now on. An entry
 * of the program's own has imported or bundled its tasks already, so they are taken to use Effect.
 */
export const watchForEffect = (hasOwnEntry: boolean): (() => boolean) => {
  if (hasOwnEntry) return () => true
  if (Module.registerHooks === undefined) return watchCache()

  let isImported = false
  const hooks = Module.registerHooks({
    resolve(specifier, context, nextResolve) {
      if (!isImported && EFFECT_MODULE.test(specifier)) {
        isImported = true
        queueMicrotask(() => hooks.deregister())
      }
      return nextResolve(specifier, context)
    }
  })
  return () => isImported || CURRENT_FIBER in globalThis
}
