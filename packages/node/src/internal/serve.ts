/** What a thread does first: it applies its settings and starts the main loop. It loads no Effect. */
import { parentPort, threadId } from "node:worker_threads"
import {
  connectRings,
  isLoadingTasks,
  type MemoryBackend,
  Runner,
  type RunnerBackend
} from "@effect-pal/core/backend/thread"
import { ThreadError } from "@effect-pal/core/PalError"
import { watchForEffect } from "#twin/effectLoad.js"
import { adoptArgv } from "./argv.js"
import { threadCodec } from "./codec.js"
import { driver } from "./driver.js"
import { BUNDLING_ADVICE } from "./entry.js"
import { explainRefusals, interceptFaults, interceptOutput } from "./intercept.js"
import { KillGuard } from "./KillGuard.js"
import { END } from "./kill.js"
import { bundledTask, importTask } from "./loadTask.js"
import { IS_RESTRICTED } from "./permissions.js"
import { checkLimitsApply, watchHeapLimit } from "./resourceLimits.js"
import { SafeExit } from "./SafeExit.js"
import { SchedulerId } from "./SchedulerId.js"
import { adoptTerminal } from "./terminal.js"
import { currentThread, inherited, type OsThreads, type ThreadOptions, toPort } from "./threads.js"
import { makeTracker } from "./tracker.js"

export interface Family {
  readonly memory: MemoryBackend
  readonly os: OsThreads
  loadEffects(runner: Runner, options: ThreadOptions): ReturnType<RunnerBackend["loadEffects"]>
}

// Not in `serve`, since a bundle has loaded its tasks by then.
if (inherited !== undefined) adoptTerminal(inherited.terminal)

let serving = false

/** Throws if a layer is being built because a thread has imported the main program. */
export const checkNotRestarted = (): void => {
  if (inherited === undefined || (serving && !isLoadingTasks())) return
  throw new Error(
    "An effect-pal layer was built while a thread was loading its tasks, so the program is starting again. " +
      `Run the program only \`if (Task.isMain())\`, or keep tasks in modules that do not import it. ${BUNDLING_ADVICE}`
  )
}

const checkStillRestricted = (): void => {
  if (IS_RESTRICTED || !inherited?.isRestricted) return
  const detail =
    "The options `env` and `execArgv` would free this thread from Node's permission model. Give them its flags"
  throw new ThreadError({ reason: "Refused", detail })
}

/** `modules` are those of a bundle. Without them, each task's module is imported. */
export const serve = (family: Family, modules?: ReadonlyArray<object>): void => {
  if (inherited === undefined || parentPort === null || serving) {
    throw new Error("This must be called once, in the entry that a layer's `worker` option names")
  }
  serving = true
  const { boot, guards, mainUrl, options, port, schedulerId, syncMemory } = inherited
  const guard = new KillGuard(guards)
  const safeExit = new SafeExit(guard)
  // A pending `Atomics.waitAsync` does not keep a thread alive. A port with a listener does.
  parentPort.on("message", (message) => {
    if (message === END && guard.isDue) safeExit.exit(1)
  })
  if (options.worker !== undefined) parentPort.postMessage("serving")
  if (!guard.leave()) return

  const tracker = makeTracker()
  const rings = {
    boot,
    port: toPort(port),
    threadId,
    syncMemory: () => syncMemory,
    driver,
    memory: family.memory,
    codec: threadCodec
  }
  const runner = new Runner({
    connect: (host) => connectRings(rings, host),
    settings: boot.settings,
    threadId,
    driver,
    tracker,
    loadTask: (address) =>
      modules === undefined ? guard.around(() => importTask(address, mainUrl)) : bundledTask(address, modules),
    effectIsLoaded: watchForEffect(options.worker !== undefined),
    loadEffects: (self) => guard.around(() => family.loadEffects(self, options)),
    heapBytes: () => process.getBuiltinModule("node:v8").getHeapStatistics().used_heap_size,
    exit: () => safeExit.exit(0)
  })
  interceptFaults(runner, tracker, safeExit)
  interceptOutput(runner)
  explainRefusals()
  adoptArgv(inherited.argv, mainUrl)

  const current = currentThread(family.os)
  try {
    current.name = boot.settings.name
    checkStillRestricted()
    checkLimitsApply(boot.settings)
    family.os.apply(boot.settings)
  } catch (error) {
    if (error instanceof ThreadError) return runner.failToStart(error)
    throw error
  }
  watchHeapLimit(boot.settings, () => safeExit.exitOutOfMemory())
  new SchedulerId(schedulerId).publish(family.os.schedulerId())
  runner.start(current.osId)
}
