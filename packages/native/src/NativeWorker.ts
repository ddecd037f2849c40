/** The thread entry of a bundled program on the native layers or on `BestPal`. Importing this module loads no Effect. */
import { type Family, fromParent, serve } from "@effect-pal/node/backend/thread"
import * as NodeWorker from "@effect-pal/node/NodeWorker"
import { makeFamily } from "./internal/family.js"

/** Gives nothing if the addon does not load and the layer does without it too. */
const nativeFamily = (): Family | undefined => {
  try {
    return makeFamily()
  } catch (error) {
    if (fromParent?.options.needsAddon) throw error
    return undefined
  }
}

/**
 * Like `NodeWorker.run`. This package must be installed where the bundle runs, for its addon. Where `BestPal`
 * falls back to the node layers, so does this.
 */
export const run = (...modules: ReadonlyArray<object>): void => {
  const family = nativeFamily()
  if (family === undefined) NodeWorker.run(...modules)
  else serve(family, modules)
}
