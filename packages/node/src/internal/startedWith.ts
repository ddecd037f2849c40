/** Settings of the whole process, which a thread with its own `env` or `execArgv` cannot read for itself. */
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads"

export interface StartedWith {
  /** Node's flags, from the command line and from `NODE_OPTIONS`. */
  readonly flags: string
  readonly LD_PRELOAD: string | undefined
  readonly UV_THREADPOOL_SIZE: string | undefined
}

const KEY = "effect-pal: started with"

const read = (): StartedWith => {
  const { LD_PRELOAD, NODE_OPTIONS, UV_THREADPOOL_SIZE } = process.env
  return { flags: [NODE_OPTIONS, ...process.execArgv].join(" "), LD_PRELOAD, UV_THREADPOOL_SIZE }
}

/** As the first thread to load this module saw them. */
export const startedWith: StartedWith = (getEnvironmentData(KEY) as StartedWith | undefined) ?? read()
setEnvironmentData(KEY, startedWith)
