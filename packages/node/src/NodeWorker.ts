/** The thread entry of a bundled program. Importing this module loads no Effect. */
import { family } from "./internal/family.js"
import { serve } from "./internal/serve.js"

/**
 * Serves the tasks that these modules export, whose names must all differ. Call it in an entry of its own, and give
 * that entry's bundle to the layer as the `worker` option.
 *
 * ```ts
 * import * as tasks from "./tasks.js"
 * NodeWorker.run(tasks)
 * ```
 */
export const run = (...modules: ReadonlyArray<object>): void => serve(family, modules)
