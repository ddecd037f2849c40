/**
 * A thread in the simulation. It runs core's own main loop, over the same shared memory and through the same codec as
 * a real thread, but on the test's thread and in steps that the seed orders. A child process is one with a pipe.
 */

import { AsyncLocalStorage } from "node:async_hooks"
import { present } from "@effect-pal/core/backend/base"
import { makeEffectSupport } from "@effect-pal/core/backend/effects"
import type { Platform } from "@effect-pal/core/backend/layers"
import {
  type CodecBackend,
  type CurrentThread,
  connectPipe,
  connectRings,
  type Driver,
  type JobTracker,
  neutralContext,
  type OutputName,
  type Port,
  type PriorityLevel,
  type ProcessRequest,
  Runner,
  type RunnerBackend,
  type RunningJob,
  type SpawnedProcess,
  type SpawnedThread,
  type SpawnRequest,
  type ThreadBackend,
  type ThreadExit
} from "@effect-pal/core/backend/thread"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import { onSimulatedThread } from "#twin/runtime.js"
import { type Faults, faultOf } from "./Faults.js"
import { SimulatedPipe } from "./SimulatedPipe.js"
import type { Steps } from "./steps/Steps.js"

/** What the threads of one simulation share. */
export interface World {
  readonly steps: Steps
  readonly faults: Faults
  /** The callbacks that wait on each word of shared memory. */
  readonly waiters: WeakMap<ArrayBufferLike, Map<number, Array<() => void>>>
  nextThreadId(): number
  platform(threads: SimulatedThread): Platform
  /** Adds Effect's FileSystem and Path. */
  withFileSystem(services: Context.Context<never>): Context.Context<never>
}

const channel = (): [Port, Port] => {
  const end = (outbox: Array<unknown>, inbox: Array<unknown>): Port => ({
    post: (message) => void outbox.push(message),
    receive: () => inbox.shift()
  })
  const down: Array<unknown> = []
  const up: Array<unknown> = []
  return [end(down, up), end(up, down)]
}

const DEATH = "the simulated fault threadDeath"
const DEATHS = {
  get thread(): ThreadExit {
    return { exitCode: 1, thrown: { value: new Error(DEATH), outOfMemory: false } }
  },
  process: { exitCode: undefined, signal: "SIGSEGV", stderr: DEATH }
}

const jobs = new AsyncLocalStorage<RunningJob>()

/** Following jobs slows every promise of the test's process, so it is only for those that share a thread. */
const tracker: JobTracker = {
  run: (job, body, ...args) => (job.address.concurrency > 1 ? jobs.run(job, body, ...args) : body(...args)),
  getStore: () => jobs.getStore()
}

/** One thread's view of the simulation: the test's own thread, or a simulated one. */
export class SimulatedThread implements ThreadBackend, Driver {
  readonly driver: Driver = this
  readonly codec: CodecBackend = {}
  readonly setsPriority = true
  readonly setsAffinity = true
  readonly attachesMappings = false
  readonly isConcurrent = false
  readonly spinMillis = 0
  readonly sliceMillis = 0
  readonly stallMillis = 0
  alive = true
  private kind: "thread" | "process" = "thread"
  /** The test's own thread has none. */
  private birth: { readonly runner: Runner; readonly onExit: SpawnRequest["onExit"] } | undefined = undefined
  private readonly children = new Set<SimulatedThread>()
  /** Time that it has spent blocked and the Clock has not seen pass yet. */
  private owedMillis = 0

  constructor(
    private readonly world: World,
    readonly current: CurrentThread
  ) {}

  now(): number {
    return this.world.steps.now() + this.owedMillis
  }

  defer(callback: () => void): void {
    this.world.steps.add(this.whileAlive(callback))
  }

  timer(millis: number, callback: () => void, isUpkeep?: boolean): () => void {
    return this.world.steps.timer(millis, this.whileAlive(callback), isUpkeep ? "upkeep" : "timeout")
  }

  deadline(millis: number, callback: () => void): () => void {
    return this.world.steps.deadline(millis, this.whileAlive(callback))
  }

  keepAlive(): () => void {
    return () => {}
  }

  waitAsync(words: Int32Array, index: number, expected: number, callback: () => void): void {
    if (words[index] !== expected) return this.defer(callback)
    const byWord = this.world.waiters.get(words.buffer) ?? new Map<number, Array<() => void>>()
    const key = words.byteOffset + index * 4
    this.world.waiters.set(words.buffer, byWord.set(key, [...(byWord.get(key) ?? []), this.whileAlive(callback)]))
  }

  notify(words: Int32Array, index: number): void {
    const byWord = this.world.waiters.get(words.buffer)
    const key = words.byteOffset + index * 4
    for (const callback of byWord?.get(key) ?? []) this.world.steps.add(callback)
    byWord?.delete(key)
  }

  /** Nothing else can run while this does, so the time is owed, and paid before the task's result is seen. */
  block(_words: Int32Array, _index: number, _expected: number, millis: number): void {
    this.owedMillis += millis
  }

  linger(task: string, callback: () => void): () => void {
    const verdict = this.world.faults.judge("runTask", [task])
    const { delayMillis, fault } = verdict
    const millis = this.owedMillis + delayMillis
    this.owedMillis = 0
    let done = false
    const finish = () => {
      if (done) return
      done = true
      this.world.steps.timeline?.note(
        fault === undefined ? "finishes" : "dies in",
        `task "${task}"`,
        "",
        faultOf(verdict)
      )
      if (fault === undefined) callback()
      else this.end(DEATHS[this.kind])
    }
    let stop = () => {}
    if (millis === 0) this.defer(finish)
    else if (Number.isFinite(millis)) stop = this.timer(millis, finish)
    return () => {
      stop()
      this.defer(finish)
    }
  }

  print(name: OutputName, chunk: string | Uint8Array): void {
    process[name].write(chunk)
  }

  /** The seed alone orders the steps, so a priority only shows in the timeline. */
  setPriority({ name }: PriorityLevel): void {
    if (this.alive) this.world.steps.timeline?.note("sets the priority of", `thread ${this.current.id}`, name)
  }

  spawn(request: SpawnRequest): SpawnedThread {
    const { boot, local, syncMemory } = request
    const [port, childPort] = channel()
    const child = this.startChild("thread", request, (driver, host) =>
      connectRings(
        { ...local, boot, port: childPort, threadId: driver.current.id, syncMemory, driver, codec: {} },
        host
      )
    )
    return {
      id: child.current.id,
      port,
      kill: () => child.kill({ exitCode: 1 }),
      setPriority: (priority) => child.setPriority(priority),
      idleMillis: () => 0,
      keepAlive: () => {}
    }
  }

  /** Its heap is its own, and ends with it, so the leak check does not look there. */
  spawnProcess(request: ProcessRequest): SpawnedProcess {
    const { boot, local } = request
    const { watcher: _, ...memory } = local.memory
    const pipe = new SimulatedPipe(this, request.onBytes)
    const onExit = (exit: ThreadExit) => pipe.close(() => request.onExit({ stderr: "", ...exit }))
    const child = this.startChild("process", { ...request, onExit }, (driver, host) =>
      connectPipe(
        { ...local, boot, pipe: pipe.childEnd(driver), threadId: driver.current.id, driver, memory, codec: {} },
        host
      )
    )
    return {
      ...pipe.parentEnd(child),
      id: child.current.id,
      print: (name, chunk) => this.print(name, chunk),
      copyJournal: () => undefined,
      forgetStderr: () => {},
      kill: () => child.kill({ exitCode: undefined, signal: "SIGKILL" }),
      keepAlive: () => {}
    }
  }

  private startChild(
    kind: SimulatedThread["kind"],
    { boot: { settings }, launch, local, onExit }: Omit<ProcessRequest, "onBytes">,
    connect: (
      child: SimulatedThread,
      host: Parameters<RunnerBackend["connect"]>[0]
    ) => ReturnType<RunnerBackend["connect"]>
  ): SimulatedThread {
    const { world } = this
    if (world.faults.judge("startThread", [""]).fault !== undefined) {
      world.steps.timeline?.note("starts", `a ${kind}`, "it fails", "threadStartFailure")
      throw new Error("the simulated fault threadStartFailure")
    }

    const child = new SimulatedThread(world, { id: world.nextThreadId(), osId: undefined, name: settings.name })
    const { id } = child.current
    child.kind = kind
    world.steps.timeline?.note("starts", `${kind} ${id}`)
    const runner = new Runner({
      connect: (host) => connect(child, host),
      settings,
      name: `${kind === "thread" ? "Thread" : "Process"} ${id}`,
      driver: child,
      tracker,
      loadTask: async (address) => local.task(address.id),
      effectIsLoaded: () => false,
      loadEffects: (self) =>
        makeEffectSupport(self, {
          platform: Effect.succeed(world.platform(child)),
          withFileSystem: (services) => Effect.succeed(world.withFileSystem(services)),
          simulated: {
            env: typeof launch.env === "object" ? launch.env : undefined,
            around: (make) => onSimulatedThread(make, world.steps.time.clock, id)
          }
        }),
      heapBytes: () => 0,
      exit: () => child.end({ exitCode: 0 })
    })
    child.birth = {
      runner,
      onExit: (exit) => {
        this.children.delete(child)
        onExit(exit)
      }
    }
    this.children.add(child)
    child.defer(() => runner.start(undefined))
    return child
  }

  private kill(exit: ThreadExit): void {
    if (this.alive) this.world.steps.timeline?.note("kills", `${this.kind} ${this.current.id}`)
    this.end(exit)
  }

  private get asChild() {
    return present(this.birth, "only a thread that was spawned ends")
  }

  private end(exit: ThreadExit): void {
    if (!this.alive) return
    this.halt()
    this.world.steps.add(() => this.asChild.onExit(exit))
  }

  private halt(): void {
    this.alive = false
    for (const child of this.children) child.halt()
    // This cancels the task, which must not see the async context of whoever killed it.
    neutralContext().runInAsyncScope(() => this.asChild.runner.halt())
  }

  private whileAlive(callback: () => void): () => void {
    return () => {
      if (!this.alive) return
      const { timeline } = this.world.steps
      const thread = this.current.id
      if (timeline !== undefined && timeline.actor().thread !== thread) timeline.enter({ thread, fiber: undefined })
      callback()
    }
  }
}
