/** What a thread takes over from Node, so that a task's faults stay its own and its output is not lost. */
import { containFault, type Fault, type JobTracker, type Runner } from "@effect-pal/core/backend/thread"
import { RUNTIME } from "./runtime.js"
import type { SafeExit } from "./SafeExit.js"

/** Code does not expect `process.exit` to return, so when the thread has to live on, it throws this. */
class ExitPutOff extends Error {
  override readonly name = "ExitPutOff"
}

const throwingInTick = (callback: () => void) => (): void => {
  try {
    callback()
  } catch (thrown) {
    process.nextTick(() => {
      throw thrown
    })
  }
}

export const interceptFaults = (runner: Runner, tracker: JobTracker, safeExit: SafeExit): void => {
  const contain = (kind: Fault["kind"], value: unknown) => {
    // Deno reports what a timer throws in whichever async context was last left open, which may be another job's.
    const owner = RUNTIME === "Deno" && kind === "exception" ? undefined : tracker.getStore()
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

  // Before Node 24, what a microtask throws is reported outside its async context. What a tick throws is not.
  const { queueMicrotask } = globalThis
  globalThis.queueMicrotask = (callback) =>
    queueMicrotask(typeof callback === "function" ? throwingInTick(callback) : callback)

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
    process[name]._writev = (chunks, done) => {
      for (const { chunk, encoding } of chunks)
        parent.print(name, typeof chunk === "string" && encoding !== "utf8" ? Buffer.from(chunk, encoding) : chunk)
      done()
    }
  }
}
