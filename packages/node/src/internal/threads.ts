/** Threads through `worker_threads`. */
import { access } from "node:fs"
import { fileURLToPath } from "node:url"
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  type SHARE_ENV,
  threadId,
  Worker,
  workerData
} from "node:worker_threads"
import {
  type Boot,
  type CurrentThread,
  neutralContext,
  type Port,
  type SpawnedThread,
  type SpawnRequest,
  type ThreadBackend,
  type ThreadExit
} from "@effect-pal/core/backend/thread"
import { watchUntilExit } from "./atExit.js"
import { codec } from "./codec.js"
import { driver } from "./driver.js"
import { BUNDLING_ADVICE, findEntry, findMainUrl } from "./entry.js"
import { KillGuard } from "./KillGuard.js"

/** What only the OS can do for a thread. Each acts on the calling thread. */
export interface OsThreads extends Pick<ThreadBackend, "setsPriority" | "setsAffinity" | "attachesMappings"> {
  id(): number | undefined
  setName(name: string | undefined): void
  /** Ends the process without joining its threads. */
  readonly exitNow: ((code: number) => void) | undefined
  /** Throws a `ThreadError`. */
  apply(settings: Boot["settings"]): void
}

/** The options that a layer passes on to its threads, and they to theirs. */
export interface ThreadOptions {
  readonly worker?: string | URL | undefined
  readonly io?: string | undefined
}

export interface WorkerData {
  readonly boot: Boot
  readonly port: MessagePort
  readonly guards: ReadonlyArray<Int32Array>
  readonly syncMemory: SharedArrayBuffer
  readonly mainUrl: string | undefined
  readonly options: ThreadOptions
}

/** Set if effect-pal started this thread. */
export const inherited: WorkerData | undefined = (workerData as { effectPal?: WorkerData } | null)?.effectPal

export const toPort = (port: MessagePort): Port => ({
  post: (message, transfers) => port.postMessage(message, transfers as Array<ArrayBuffer>),
  receive: () => receiveMessageOnPort(port)?.message
})

let currentName: string | undefined

export const currentThread = (os: OsThreads): CurrentThread => ({
  id: threadId,
  osId: os.id(),
  get name() {
    return currentName
  },
  set name(name) {
    currentName = name
    os.setName(name)
  }
})

/** A thread inherits Node's flags, and `--input-type` stops it from loading a file. Then only loaders are passed on. */
const execArgv = (): Array<string> | undefined => {
  const flags = process.execArgv
  if (!flags.some((flag) => flag.startsWith("--input-type"))) return undefined
  return flags.flatMap((flag, index) => {
    if (!/^(-r|-C|--(require|import|loader|experimental-loader|conditions))(=|$)/.test(flag)) return []
    return flag.includes("=") ? [flag] : [flag, flags[index + 1]]
  })
}

/**
 * Node lets a thread at its heap limit grow by 16 MiB while it is stopped, and aborts the process if one collection
 * promotes more. Node 24's young generation is far larger than that, unless it is limited too.
 */
const LIMITED_YOUNG_MIB = 12

const ignore = (): void => {}

/** A task's output that cannot be written is no reason to end the program. */
const print: ThreadBackend["print"] = (name, chunk) => {
  const stream = process[name]
  stream.write(chunk, (error) => {
    if (error && !stream.listeners("error").includes(ignore)) stream.once("error", ignore)
  })
}

const KILL_POLL_MILLIS = 2
const MAX_KILL_POLL_MILLIS = 50
/** A little less than the scheduler waits for a killed thread. */
const STUCK_MILLIS = 4500

/** What a parent says on a thread's own port. */
export const END = "effect-pal: end"

/** The way to kill a thread, when its guard allows. */
const killerOf = (worker: Worker, guard: KillGuard) => {
  let stopPolling: (() => void) | undefined
  let killedMillis = Number.POSITIVE_INFINITY
  const askToEnd = () => {
    guard.doom()
    if (guard.hasAddon) worker.postMessage(END)
  }
  const attempt = (pollMillis: number) => {
    if (guard.mayTerminate()) worker.terminate()
    else stopPolling = driver.timer(pollMillis, () => attempt(Math.min(MAX_KILL_POLL_MILLIS, pollMillis * 1.2)))
  }
  return {
    askToEnd,
    kill() {
      killedMillis = performance.now()
      askToEnd()
      attempt(KILL_POLL_MILLIS)
    },
    isStuck: () => performance.now() - killedMillis > STUCK_MILLIS,
    stop: () => stopPolling?.()
  }
}

const start = (
  entry: URL,
  data: Omit<WorkerData, "port" | "guards">,
  request: SpawnRequest,
  os: OsThreads
): SpawnedThread => {
  const { launch, onExit, onOwnExit } = request
  const { heapLimitMiB, stackSizeMiB } = data.boot.settings
  const { port1, port2 } = new MessageChannel()
  const guard = KillGuard.below(inherited?.guards)
  const worker = new Worker(entry, {
    workerData: { effectPal: { ...data, port: port2, guards: guard.chain } satisfies WorkerData },
    transferList: [port2],
    env: launch.env as typeof SHARE_ENV | undefined,
    execArgv: (launch.execArgv as Array<string> | undefined) ?? execArgv(),
    resourceLimits: {
      maxOldGenerationSizeMb: heapLimitMiB,
      maxYoungGenerationSizeMb: heapLimitMiB === undefined ? undefined : LIMITED_YOUNG_MIB,
      stackSizeMb: stackSizeMiB
    }
  })
  const { askToEnd, isStuck, kill, stop } = killerOf(worker, guard)
  const unwatch = watchUntilExit({
    id: worker.threadId,
    guard,
    isStuck,
    askToEnd,
    printRest: onOwnExit,
    exitNow: os.exitNow
  })

  let thrown: ThreadExit["thrown"]
  let served = data.options.worker === undefined
  worker.on("error", (value) => {
    thrown ??= { value, outOfMemory: (value as NodeJS.ErrnoException | null)?.code === "ERR_WORKER_OUT_OF_MEMORY" }
  })
  if (!served) {
    worker.once("message", () => {
      served = true
    })
  }
  worker.on("exit", (exitCode) => {
    if (!served)
      thrown ??= {
        value: new Error(`${fileURLToPath(entry)} ended without serving tasks. ${BUNDLING_ADVICE}`),
        outOfMemory: false
      }
    stop()
    unwatch()
    guard.ended()
    onExit({ exitCode, thrown })
    port1.close()
  })
  return {
    id: worker.threadId,
    port: toPort(port1),
    kill,
    idleMillis: () => worker.performance.eventLoopUtilization().idle,
    keepAlive: (wanted: boolean) => (wanted ? worker.ref() : worker.unref())
  }
}

export const makeThreads = (ownEntry: () => URL, options: ThreadOptions, os: OsThreads): ThreadBackend => {
  let place: { entry: URL; mainUrl: string | undefined; options: ThreadOptions } | undefined
  const locate = () => {
    const mainUrl = inherited === undefined ? findMainUrl() : inherited.mainUrl
    const entry = findEntry(options.worker, ownEntry, mainUrl)
    return {
      entry,
      mainUrl,
      options: { io: options.io, worker: options.worker === undefined ? undefined : entry.href }
    }
  }
  return {
    driver,
    codec,
    current: currentThread(os),
    setsPriority: os.setsPriority,
    setsAffinity: os.setsAffinity,
    attachesMappings: os.attachesMappings,
    print,
    spawn(request) {
      const { boot, syncMemory } = request
      // libuv starts its pool for the whole process on first use, and those threads take the priority of that user.
      if (boot.settings.priority !== undefined) access(".", () => {})
      place ??= locate()
      const data = { boot, syncMemory: syncMemory(), mainUrl: place.mainUrl, options: place.options }
      // A Worker would keep the async context of the call that happened to start it.
      return neutralContext().runInAsyncScope(start, undefined, place.entry, data, request, os)
    }
  }
}
