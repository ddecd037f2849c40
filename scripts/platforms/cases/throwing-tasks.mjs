import { setImmediate } from "node:timers"
import { promisify } from "node:util"
import * as Task from "@effect-pal/core/Task"

export const echoes = Task.make(import.meta.url, "echoes", (value) => promisify(setTimeout)(1, value))

/** Its timer is not the global one. */
export const throwsLater = Task.make(
  import.meta.url,
  "throwsLater",
  () =>
    new Promise(() =>
      setImmediate(() => {
        throw new TypeError("from a timer")
      })
    )
)
