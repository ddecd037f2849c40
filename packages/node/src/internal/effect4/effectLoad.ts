/** How a thread knows that task code has loaded Effect. */
import Module from "node:module"

const EFFECT_MODULE = /^effect($|\/(?!package\.json$))|\/node_modules\/effect\/(dist|src)\//

/** Effect sets this global when it first runs a fiber. That tells of a copy which was bundled into a task's module. */
const CURRENT_FIBER = "~effect/Fiber/currentFiber"

/**
 * Gives the test. Effect leaves no trace when it loads, so this watches what the thread imports from now on. An entry
 * of the program's own has imported or bundled its tasks already, so they are taken to use Effect.
 */
export const watchForEffect = (hasOwnEntry: boolean): (() => boolean) => {
  if (hasOwnEntry || Module.registerHooks === undefined) return () => true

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
