/** Threads through `worker_threads`. */
import { promises } from "node:fs"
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
  type PriorityLevel,
  type SpawnedThread,
  type SpawnRequest,
  type ThreadBackend,
  type ThreadExit
} from "@effect-pal/core/backend/thread"
import { reserveForThread } from "./addressSpace.js"
import { watchUntilExit } from "./atExit.js"
import { codec } from "./codec.js"
import { driver } from "./driver.js"
import { explainEntryError, type Locate, neverServed, type Program } from "./entry.js"
import { KillGuard } from "./KillGuard.js"
import { Killer } from "./kill.js"
import { onLinger } from "./Lingerer.js"
import { checkThreadsAllowed, keepPermissions } from "./permissions.js"
import { print } from "./print.js"
import { toResourceLimits } from "./resourceLimits.js"
import { RUNTIME } from "./runtime.js"
import { SchedulerId } from "./SchedulerId.js"

/** What only the OS can do for a thread. Each acts on the calling thread, unless it is given an id. */
export interface OsThreads extends Pick<ThreadBackend, "setsPriority" | "setsAffinity" | "attachesMappings"> {
  id(): number | undefined
  /** What `setPriority` knows it by. */
  schedulerId(): number | undefined
  /** Throws a `ThreadError`. A thread that has gone is no error. */
  setPriority(priority: PriorityLevel, schedulerId?: number): void
  setName(name: string | undefined): void
  /** Ends the process without joining its threads. */
  readonly exitNow: ((code: number) => void) | undefined
  /** Has each child process that is live as the thread ends collected, however it ends. */
  readonly noteChild?: (pid: number, isLive: boolean) => void
  /** A thread that this one started has ended. */
  readonly onEnded?: () => void
  /** Throws a `ThreadError`. */
  apply(settings: Boot["settings"]): void
}

export interface WorkerData extends Program {
  readonly boot: Boot
  readonly port: MessagePort
  readonly guards: ReadonlyArray<Int32Array>
  readonly schedulerId: Int32Array
  readonly syncMemory: SharedArrayBuffer
}

/** Set if effect-pal started this thread. */
export const inherited: WorkerData | undefined = (workerData as { effectPal?: WorkerData } | null)?.effectPal

/** `unread` has what was taken from the port before it closed. */
export const toPort = (port: MessagePort, unread: Array<unknown> = []): Port => ({
  post: (message, transfers) => port.postMessage(message, transfers as Array<ArrayBuffer>),
  receive: () => unread.shift() ?? receiveMessageOnPort(port)?.message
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

/** A thread inherits Node's flags, and under `--input-type` it can start only with text. */
const asStartable = (entry: URL): URL =>
  [process.env.NODE_OPTIONS, ...process.execArgv].some((flags) => flags?.includes("--input-type"))
    ? new URL(`data:text/javascript,import ${encodeURIComponent(JSON.stringify(entry.href))}`)
    : entry

const ignore = (): void => {}

/**
 * libuv starts its pool for the whole process on first use, and those threads take that user's priority and affinity.
 * Any path will do that the permission model lets this thread read.
 */
const startLibuvPool = (path: URL | string): void => void promises.access(path).catch(ignore)

const start = (
  entry: URL,
  data: Omit<WorkerData, "port" | "guards" | "schedulerId">,
  request: SpawnRequest,
  os: OsThreads
): SpawnedThread => {
  const { onExit, onOwnExit } = request
  const { settings } = data.boot
  const { env, execArgv } = keepPermissions(request.launch)
  const reservation = reserveForThread(settings.stackSizeMiB)
  const { port1, port2 } = new MessageChannel()
  const guard = KillGuard.below(inherited?.guards)
  const schedulerId = new SchedulerId()
  let worker: Worker
  try {
    worker = new Worker(asStartable(entry), {
      workerData: {
        effectPal: { ...data, port: port2, guards: guard.chain, schedulerId: schedulerId.word } satisfies WorkerData
      },
      transferList: [port2],
      // For the modules of a bundle, which load before `serve` is called.
      argv: data.argv.slice(2),
      env: env as typeof SHARE_ENV | undefined,
      execArgv: execArgv as Array<string> | undefined,
      resourceLimits: { ...toResourceLimits(settings), codeRangeSizeMb: reservation.codeRangeSizeMb }
    })
  } catch (error) {
    reservation.ended()
    port1.close()
    throw error
  }
  worker.once("online", reservation.started)
  const killer = new Killer(worker, guard)
  const unwatch = watchUntilExit({ id: worker.threadId, guard, killer, printRest: onOwnExit, exitNow: os.exitNow })

  const unread: Array<unknown> = []
  let thrown: ThreadExit["thrown"]
  let served = data.options.worker === undefined
  worker.on("error", (error) => {
    const value = served ? error : explainEntryError(error)
    thrown ??= { value, outOfMemory: (value as NodeJS.ErrnoException | null)?.code === "ERR_WORKER_OUT_OF_MEMORY" }
  })
  if (!served) {
    worker.once("message", () => {
      served = true
    })
  }
  let hasEnded = false
  const onEnded = (exitCode: number) => {
    if (hasEnded) return
    hasEnded = true
    if (!served) thrown ??= { value: neverServed(entry), outOfMemory: false }
    schedulerId.withdraw()
    killer.stop()
    unwatch()
    guard.ended()
    os.onEnded?.()
    onExit({ exitCode, thrown })
    for (let next = receiveMessageOnPort(port1); next !== undefined; next = receiveMessageOnPort(port1))
      unread.push(next.message)
    port1.close()
  }
  onLinger(worker, onEnded)
  worker.on("exit", (exitCode) => {
    reservation.ended()
    onEnded(exitCode)
  })
  return {
    id: worker.threadId,
    port: toPort(port1, unread),
    kill() {
      schedulerId.withdraw()
      killer.kill()
    },
    setPriority(priority) {
      const id = schedulerId.read()
      if (id === undefined) return
      startLibuvPool(entry)
      os.setPriority(priority, id)
    },
    // A thread that never seems to sleep is asked instead.
    idleMillis: () => (RUNTIME === "Node" ? worker.performance.eventLoopUtilization().idle : 0),
    keepAlive: (wanted: boolean) => (wanted && !hasEnded ? worker.ref() : worker.unref())
  }
}

export const makeThreads = (locate: Locate, os: OsThreads): ThreadBackend => {
  return {
    driver,
    codec,
    current: currentThread(os),
    setsPriority: os.setsPriority,
    setsAffinity: os.setsAffinity,
    attachesMappings: os.attachesMappings,
    print,
    setPriority(priority) {
      startLibuvPool(process.argv[1] ?? process.execPath)
      os.setPriority(priority)
    },
    spawn(request) {
      const { boot, syncMemory } = request
      checkThreadsAllowed()
      const { entry, program } = locate()
      if (boot.settings.priority !== undefined || boot.settings.affinity !== undefined) startLibuvPool(entry)
      const data = { ...program, boot, syncMemory: syncMemory() }
      // A Worker would keep the async context of the call that happened to start it.
      return neutralContext().runInAsyncScope(start, undefined, entry, data, request, os)
    }
  }
}
