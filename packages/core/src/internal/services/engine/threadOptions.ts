/** Checks the options that say how a thread is set up. Each throws `InvalidArgument`. */
import type { Options } from "../../../ExecutionEngine.js"
import { ThreadError } from "../../../PalError.js"
import type { Launch, PriorityLevel, ThreadSettings } from "../../backends/ThreadBackend.js"
import { checkChoice, checkInteger, invalid } from "../../mechanisms/base/check.js"
import { PRIORITIES } from "../../mechanisms/scheduler/priorities.js"

/** Below these, Node cannot start a thread, and may abort the process instead of saying so. */
const MIN_HEAP_MIB = 16
const MIN_STACK_MIB = 1
const MAX_HEAP_MIB = 2 ** 20

/** The system gives a process's first thread 8 MiB. */
const MAX_PROCESS_STACK_MIB = 7

const SHARE_ENV = Symbol.for("nodejs.worker_threads.SHARE_ENV")

export const checkResources = (
  operation: string,
  { heapLimitMiB, stackSizeMiB }: Pick<Options, "heapLimitMiB" | "stackSizeMiB">
): ThreadSettings => {
  if (heapLimitMiB !== undefined) checkInteger(operation, "heapLimitMiB", heapLimitMiB, MIN_HEAP_MIB, MAX_HEAP_MIB)
  if (stackSizeMiB !== undefined) checkInteger(operation, "stackSizeMiB", stackSizeMiB, MIN_STACK_MIB, 1024)
  return { heapLimitMiB, stackSizeMiB }
}

/** Takes a name, or one of Win32's numbers. */
export const checkLevel = (operation: string, priority: unknown): PriorityLevel => {
  if (typeof priority !== "number") {
    const name = checkChoice(operation, "priority", priority, PRIORITIES)
    return { name, level: PRIORITIES.indexOf(name) }
  }
  const steps = Math.abs(checkInteger(operation, "priority", priority, -15, 15))
  const level = 3 + Math.sign(priority) * (steps === 15 ? 3 : Math.min(2, steps))
  return { name: PRIORITIES[level], level }
}

export const checkPriority = (operation: string, priority: unknown): PriorityLevel | undefined =>
  priority === undefined ? undefined : checkLevel(operation, priority)

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value)

export const checkRecycling = (
  operation: string,
  recycleAfter: Options["recycleAfter"]
): ThreadSettings["recycleAfter"] => {
  if (recycleAfter === undefined) return undefined
  if (!isRecord(recycleAfter)) throw invalid(operation, "recycleAfter", "{ tasks, heapMiB }", recycleAfter)

  const { heapMiB, tasks } = recycleAfter
  if (tasks !== undefined) checkInteger(operation, "recycleAfter.tasks", tasks, 1, Number.MAX_SAFE_INTEGER)
  if (heapMiB !== undefined) checkInteger(operation, "recycleAfter.heapMiB", heapMiB, 1, MAX_HEAP_MIB)
  return { tasks, heapMiB }
}

const isText = (value: unknown): value is string => typeof value === "string" && !value.includes("\0")

const checkEnv = (operation: string, env: Options["env"]): Launch["env"] => {
  if (env === undefined || env === SHARE_ENV) return env
  if (!isRecord(env)) throw invalid(operation, "env", "an object or SHARE_ENV", env)

  // Node would make the text "undefined" of a variable that is missing.
  const entries = Object.entries(env).filter(([, value]) => value !== undefined)
  for (const [name, value] of entries) {
    // The value may be a secret, so the message has only its type.
    if (!isText(value)) throw invalid(operation, `env.${name}`, "text with no NUL", typeof value)
  }
  return Object.fromEntries(entries) as Record<string, string>
}

/** Throws `ThreadError`. A thread has the time zone of its process, whatever its own `env` says. */
export const checkThreadLaunch = ({ env }: Launch): void => {
  if (typeof env !== "object" || env.TZ === undefined || env.TZ === process.env.TZ) return
  const detail = 'A thread cannot have a time zone of its own. Take TZ out of `env`, or use `isolation: "process"`'
  throw new ThreadError({ reason: "Refused", detail })
}

/** Throws `ThreadError`. */
export const checkProcessLaunch = ({ env }: Launch, { stackSizeMiB = 0 }: ThreadSettings): void => {
  const refuse = (what: string) =>
    new ThreadError({
      reason: "Refused",
      detail: `A child process ${what}. Change that, or use \`isolation: "thread"\``
    })
  if (env === SHARE_ENV) throw refuse("cannot share its parent's environment, and `env` is SHARE_ENV")
  if (stackSizeMiB > MAX_PROCESS_STACK_MIB)
    throw refuse(`has at most ${MAX_PROCESS_STACK_MIB} MiB of stack, and \`stackSizeMiB\` is ${stackSizeMiB}`)
}

export const checkLaunch = (operation: string, { env, execArgv }: Options): Launch => {
  if (execArgv !== undefined && !(Array.isArray(execArgv) && execArgv.every(isText)))
    throw invalid(operation, "execArgv", "a list of strings", execArgv)
  return { env: checkEnv(operation, env), execArgv: execArgv && [...execArgv] }
}
