/** What a thread takes over from Node, so that a task's faults stay its own and its output is not lost. */
import { containFault, type Fault, type JobTracker, type Runner } from "@effect-pal/core/backend/thread"
import { RUNTIME } from "./runtime.js"
import type { SafeExit } from "./SafeExit.js"

/** Code does not expect `process.exit` to return, so when the thread has to live on, it throws this. */
class ExitPutOff extends Error {
  override readonly name = "ExitPutOff"
}

/** What a tick throws is reported in its async context. A microtask's is not before Node 24, nor a timer's on Deno. */
const UNTRACED = [
  "queueMicrotask",
  ...(RUNTIME === "Deno" ? (["setImmediate", "setInterval", "setTimeout"] as const) : [])
] as const

/** Makes the callbacks of those globals throw in a tick. `onThrow` is called just before. */
const throwInTicks = (onThrow: (thrown: unknown) => void): void => {
  const wrap = (callback: (...args: Array<unknown>) => void) =>
    function (this: unknown, ...args: Array<unknown>): void {
      try {
        callback.apply(this, args)
      } catch (thrown) {
        process.nextTick(() => {
          onThrow(thrown)
          throw thrown
        })
      }
    }
  for (const name of UNTRACED) {
    const schedule = globalThis[name] as (...args: Array<unknown>) => unknown
    const traced = (callback: Parameters<typeof wrap>[0], ...args: Array<unknown>) =>
      schedule(typeof callback === "function" ? wrap(callback) : callback, ...args)
    // The properties include the function's form for `util.promisify`.
    Reflect.set(globalThis, name, Object.defineProperties(traced, Object.getOwnPropertyDescriptors(schedule)))
  }
}

export const interceptFaults = (runner: Runner, tracker: JobTracker, safeExit: Pick<SafeExit, "isSafe">): void => {
  let thrownInTick: unknown
  throwInTicks((thrown) => {
    thrownInTick = thrown
  })

  const contain = (kind: Fault["kind"], value: unknown) => {
    // A timer from `node:timers` cannot be wrapped on Deno, which may report its exception in another job's context.
    const isTraced = RUNTIME !== "Deno" || kind !== "exception" || value === thrownInTick
    const owner = isTraced ? tracker.getStore() : undefined
    return containFault(runner, { kind, value, owner, mayDie: safeExit.isSafe })
  }

  // Node ends the thread unless it finds a listener, and the monitor runs first. A task's own listener is respected.
  let isDying = false
  process.on("uncaughtExceptionMonitor", (value, origin) => {
    if (process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback()) return
    isDying = !(
      value instanceof ExitPutOff || contain(origin === "unhandledRejection" ? "rejection" : "exception", value)
    )
    if (!isDying) process.once("uncaughtException", () => {})
  })

  // Bun does not make an uncaught exception of a rejection that nothing handles.
  if (RUNTIME === "Bun") {
    process.on("unhandledRejection", (value) => {
      if (process.listenerCount("unhandledRejection") === 1 && !contain("rejection", value)) throw value
    })
  }

  const exit = process.exit.bind(process)
  process.once("exit", () => {
    isDying = true
  })
  process.exit = (...args) => {
    if (isDying || !contain("exit", Number(args[0] ?? process.exitCode ?? 0))) exit(...args)
    throw new ExitPutOff("process.exit was called, and the thread ends once its other work has")
  }
}

/** Node holds a thread's writes until its event loop turns, so a kill would lose them. These leave at once. */
export const interceptOutput = ({ parent }: Runner): void => {
  for (const name of ["stdout", "stderr"] as const) {
    const writev: NodeJS.WriteStream["_writev"] = (chunks, done) => {
      for (const { chunk, encoding } of chunks) {
        const isEncoded = typeof chunk === "string" && encoding !== "utf8"
        parent.ask(0, { kind: "Print", name, chunk: isEncoded ? Buffer.from(chunk, encoding) : chunk })
      }
      done()
    }
    process[name]._writev = writev
    process[name]._write = (chunk, encoding, done) => writev([{ chunk, encoding }], done)
  }
}

/** The members of `process` that change the whole process, and that Node therefore refuses on a thread. */
const PROCESS_WIDE = [
  "abort",
  "chdir",
  "execve",
  "initgroups",
  "setegid",
  "seteuid",
  "setgid",
  "setgroups",
  "setuid",
  "umask"
]
const REFUSED = "ERR_WORKER_UNSUPPORTED_OPERATION"

/** Adds to Node's refusal what to do about it. */
export const explainRefusals = (): void => {
  for (const name of PROCESS_WIDE) {
    const original: unknown = Reflect.get(process, name)
    if (typeof original !== "function") continue
    const explained = (...args: Array<unknown>): unknown => {
      try {
        return original.apply(process, args)
      } catch (thrown) {
        if ((thrown as NodeJS.ErrnoException | undefined)?.code !== REFUSED) throw thrown
        const advice = 'Give the task, or the layer, the option `isolation: "process"`'
        const message = `process.${name}() would change the whole process, so a task on a thread may not call it. ${advice}`
        throw Object.assign(new TypeError(message), { code: REFUSED })
      }
    }
    // Libraries look for Node's mark `disabled`.
    Reflect.set(process, name, Object.assign(explained, original))
  }
}
