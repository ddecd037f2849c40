/** The thread entry of a bundled program on the native layers. Importing this module loads no Effect. */
import { serve } from "@effect-pal/node/backend/thread"
import { makeFamily } from "./internal/family.js"

/** Like `NodeWorker.run`. `@effect-pal/native` must be installed where the bundle runs, for its addon. */
export const run = (...modules: ReadonlyArray<object>): void => serve(makeFamily(), modules)
