/** What a thread or a child process does first: it applies its settings and starts the main loop. It loads no Effect. */
import { type MessagePort, parentPort, threadId } from "node:worker_threads"
import {
  connectPipe,
  connectRings,
  type Driver,
  isLoadingTasks,
  type MemoryBackend,
  type ParentPipe,
  Runner,
  type RunnerBackend,
  type ThreadSettings
} from "@effect-pal/core/backend/thread"
import { ThreadError } from "@effect-pal/core/PalError"
import { watchForEffect } from "#twin/effectLoad.js"
import { adoptArgv } from "./argv.js"
import { type ChildData, childData } from "./childLaunch.js"
import { watchChildProcesses } from "./childProcesses.js"
import { threadCodec } from "./codec.js"
import { driver } from "./driver.js"
import { BUNDLING_ADVICE, type Program, type ThreadOptions } from "./entry.js"
import { explainRefusals, interceptFaults, interceptOutput } from "./intercept.js"
import { openJournal } from "./journalFile.js"
import { KillGuard } from "./KillGuard.js"
import { END } from "./kill.js"
import { Lingerer } from "./Lingerer.js"
import { bundledTask, importTask } from "./loadTask.js"
import { parentPipe } from "./parentPipe.js"
import { IS_RESTRICTED } from "./permissions.js"
import { checkLimitsApply, keepLoopsStoppable } from "./resourceLimits.js"
import { SafeExit } from "./SafeExit.js"
import { SchedulerId } from "./SchedulerId.js"
import { adoptTerminal } from "./terminal.js"
import { currentThread, inherited, type OsThreads, toPort, type WorkerData } from "./threads.js"
import { makeTracker } from "./tracker.js"
import { fromParent } from "./workers.js"

export interface Family {
  readonly memory: MemoryBackend
  readonly os: OsThreads
  /** Maps the start of a file, so that writes reach it. */
  readonly mapShared?: ((fd: number, sizeBytes: number) => ArrayBuffer | undefined) | undefined
  loadEffects(runner: Runner, options: ThreadOptions): ReturnType<RunnerBackend["loadEffects"]>
}

// Not in `serve`, since a bundle has loaded its tasks by then.
if (fromParent !== undefined) adoptTerminal(fromParent.terminal)

let serving = false

/** Throws if a layer is being built because a thread has imported the main program. */
export const checkNotRestarted = (): void => {
  if (fromParent === undefined || (serving && !isLoadingTasks())) return
  throw new Error(
    "An effect-pal layer was built while a thread was loading its tasks, so the program is starting again. " +
      `Run the program only \`if (Task.isMain())\`, or keep tasks in modules that do not import it. ${BUNDLING_ADVICE}`
  )
}

const checkStillRestricted = (): void => {
  if (IS_RESTRICTED || !fromParent?.isRestricted) return
  const detail =
    "The options `env` and `execArgv` would free this thread from Node's permission model. Give them its flags"
  throw new ThreadError({ reason: "Refused", detail })
}

/** What differs between a thread and a process. */
interface Home extends Pick<RunnerBackend, "connect" | "name" | "exit"> {
  readonly settings: ThreadSettings
  /** Whether it could end now, with no harm to the program. */
  readonly safeExit: Pick<SafeExit, "isSafe">
  aroundLoad<A>(load: () => Promise<A>): Promise<A>
}

type Modules = ReadonlyArray<object> | undefined

/** Gives the runner, unless it has failed to start. */
const prepare = (
  family: Family,
  modules: Modules,
  { argv, mainUrl, options }: Program,
  home: Home
): Runner | undefined => {
  const { aroundLoad, settings } = home
  const tracker = makeTracker()
  const runner = new Runner({
    ...home,
    driver,
    tracker,
    loadTask: (address) =>
      modules === undefined ? aroundLoad(() => importTask(address, mainUrl)) : bundledTask(address, modules),
    effectIsLoaded: watchForEffect(options.worker !== undefined),
    loadEffects: (self) => aroundLoad(() => family.loadEffects(self, options)),
    heapBytes: () => process.getBuiltinModule("node:v8").getHeapStatistics().used_heap_size
  })
  interceptFaults(runner, tracker, home.safeExit)
  interceptOutput(runner)
  adoptArgv(argv, mainUrl)

  try {
    currentThread(family.os).name = settings.name
    checkStillRestricted()
    checkLimitsApply(settings)
    family.os.apply(settings)
    return runner
  } catch (error) {
    if (!(error instanceof ThreadError)) throw error
    return void runner.failToStart(error)
  }
}

const serveThread = (family: Family, modules: Modules, data: WorkerData, parent: MessagePort): void => {
  const { boot, guards, options, port, schedulerId, syncMemory } = data
  const guard = new KillGuard(guards)
  const lingerer = new Lingerer(guard, parent)
  const safeExit = new SafeExit(guard, lingerer)
  watchChildProcesses(family.os.noteChild ?? ((...change) => lingerer.note(...change)))
  // A pending `Atomics.waitAsync` does not keep a thread alive. A port with a listener does.
  parent.on("message", (message) => {
    if (message === END && guard.isDue) safeExit.exit(1)
  })
  if (options.worker !== undefined) parent.postMessage("serving")
  if (!guard.leave()) return

  const rings = {
    boot,
    port: toPort(port),
    threadId,
    syncMemory: () => syncMemory,
    driver,
    memory: family.memory,
    codec: threadCodec
  }
  const loadEffects: Family["loadEffects"] = (...args) => {
    lingerer.hasServices = true
    return family.loadEffects(...args)
  }
  const runner = prepare({ ...family, loadEffects }, modules, data, {
    name: `Thread ${threadId}`,
    settings: boot.settings,
    connect: (host) => connectRings(rings, host),
    exit: () => safeExit.exit(0),
    safeExit,
    aroundLoad: (load) => guard.around(load)
  })
  if (runner === undefined) return
  explainRefusals()
  keepLoopsStoppable(boot.settings)
  new SchedulerId(schedulerId).publish(family.os.schedulerId())
  runner.start(family.os.id())
}

/** The tether cannot end a blocking wait for a lock, so the wait looks up this often to see if it was cancelled. */
const LOOK_UP_MILLIS = 10

const serveProcess = (family: Family, modules: Modules, data: ChildData, pipe: ParentPipe): void => {
  const { boot } = data
  const exit = process.exit.bind(process)
  const block: Driver["block"] = (words, index, expected, millis) =>
    driver.block(words, index, expected, Math.min(millis, LOOK_UP_MILLIS))
  const journal = data.hasJournal ? openJournal(family.mapShared) : undefined
  const backend = {
    boot,
    pipe,
    journal,
    threadId,
    driver: { ...driver, block },
    memory: family.memory,
    codec: threadCodec
  }

  let uplink: ReturnType<typeof connectPipe> | undefined
  const runner = prepare(family, modules, data, {
    name: `Process ${process.pid}`,
    settings: boot.settings,
    connect: (host) => (uplink = connectPipe(backend, host)),
    exit: () => exit(0),
    safeExit: { isSafe: true },
    aroundLoad: (load) => load()
  })
  // By now `interceptFaults` has added a listener for an error that is contained. The parent reports any other.
  process.on("uncaughtExceptionMonitor", (value) => {
    if (process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback()) return
    uplink?.line.postThrown(value)
    exit(1)
  })
  runner?.start(family.os.id())
}

/** `modules` are those of a bundle. Without them, each task's module is imported. */
export const serve = (family: Family, modules?: ReadonlyArray<object>): void => {
  if (fromParent === undefined || serving) {
    throw new Error("This must be called once, in the entry that a layer's `worker` option names")
  }
  serving = true
  if (childData !== undefined && parentPipe !== undefined) serveProcess(family, modules, childData, parentPipe)
  else if (inherited !== undefined && parentPort !== null) serveThread(family, modules, inherited, parentPort)
}
