/** One simulated machine: its steps, faults, disk and threads, all driven by one seed. */

import { attempt, buffersSlot, currentEngine, type Platform } from "@effect-pal/core/backend/layers"
import { checkInteger, type FolderBackend, type ProcessRequest } from "@effect-pal/core/backend/thread"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import type { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import { InvalidArgument } from "@effect-pal/core/PalError"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { currentRun } from "#twin/seeding.js"
import { Disk } from "./disk/Disk.js"
import { FileSystem, Path } from "./disk/effectTags.js"
import { makeFileSystem } from "./disk/fileSystem.js"
import { makeFiles } from "./disk/files.js"
import { makeFolders } from "./disk/folders.js"
import type { User } from "./disk/nodes.js"
import { posixPath } from "./disk/path.js"
import { type Files, load } from "./disk/snapshot.js"
import { Volume } from "./disk/Volume.js"
import { type Run, seededOrder } from "./explore/Run.js"
import { Faults, type Rule } from "./Faults.js"
import { Inspector } from "./Inspector.js"
import { type Libraries, makeLibraries } from "./libraries.js"
import { Network } from "./network/Network.js"
import { Random } from "./Random.js"
import { SimulatedThread, type World } from "./SimulatedThread.js"
import { Steps } from "./steps/Steps.js"
import { AutoClock } from "./time/AutoClock.js"
import { follow } from "./time/Time.js"
import { waitsOn } from "./time/withTime.js"
import { Recorder } from "./trace/Recorder.js"
import type { WaitList } from "./trace/WaitList.js"

export const FAMILY = "test"

/** The seed of a simulation whose options name none. */
export const defaultSeed: Effect.Effect<number> = Effect.map(currentRun, (run) => run?.plan.seed ?? 1)

/** What a simulation starts from. */
export interface Options {
  /** Decides every ordering and chance. By default 1. Inside `TestSeeds.explore`, leave it out. */
  readonly seed?: number | undefined
  /**
   * With `"auto"`, the layer has a Clock of its own that jumps to the next timer whenever nothing else can run, and a
   * test that hangs fails. By default it follows the Clock around it.
   */
  readonly clock?: "auto" | undefined
  /** What is on the disk, all of it durable. There is always a `/tmp`. */
  readonly files?: Files | undefined
  readonly faults?: ReadonlyArray<Rule> | undefined
  /** What `SharedLibrary` can load. */
  readonly libraries?: Libraries | undefined
  /** The processors that the engine finds. By default 4. */
  readonly processors?: number | undefined
  /** Who owns the disk's files and runs the program. By default 1000 and 1000, to whom permissions apply. */
  readonly user?: User | undefined
}

export interface SimulatedPlatform extends Platform {
  readonly simulation: Simulation
}

export class Simulation implements World {
  readonly steps: Steps
  readonly faults: Faults
  readonly disk: Disk
  /** Kept only if someone would report them. */
  readonly waits: WaitList | undefined
  readonly waiters: World["waiters"] = new WeakMap()
  readonly main: SimulatedPlatform
  private readonly processors: number
  private readonly shared: Pick<Platform, "sockets" | "libraries">
  private readonly folders: FolderBackend
  private readonly detach: (() => void) | undefined
  private lastThreadId = 0

  /** Throws `InvalidArgument`. */
  constructor(
    readonly seed: number,
    clock: Clock.Clock,
    options: Options,
    run: Run | undefined
  ) {
    const operation = "The simulation"
    checkInteger(operation, "seed", seed, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)
    this.processors = checkInteger(operation, "processors", options.processors ?? 4, 1, 512)

    const auto = AutoClock.behind(clock)
    const time = auto ?? follow(clock)
    const number = run?.nextSimulation() ?? 0
    const recorder = run?.timeline && new Recorder(run.timeline, run.numbers, () => time.now())
    this.steps = new Steps(time, run?.makeOrder() ?? seededOrder(seed), recorder, number)
    this.waits = run?.waits ?? (auto && waitsOn.get(auto))

    this.faults = new Faults(new Random(seed, 1), run && { simulation: number, sites: run.plan.sites, hits: run.hits })
    for (const rule of options.faults ?? []) this.faults.add(rule)

    const volume = new Volume(options.user ?? { uid: 1000, gid: 1000 }, () => this.steps.now())
    load(volume, options.files ?? {})
    this.disk = new Disk(volume, this.steps, this.faults, new Random(seed, 2), run?.swept && run.plan)
    this.folders = makeFolders(this.disk)
    this.shared = {
      sockets: new Network(this.steps, this.faults, new Random(seed, 3), this.disk),
      libraries: makeLibraries(options.libraries ?? {}, this.steps)
    }
    this.main = this.platform(new SimulatedThread(this, { id: 0, osId: undefined, name: undefined }))
    this.detach = auto?.attach(this.steps)
  }

  close(): void {
    this.steps.close()
    this.detach?.()
  }

  nextThreadId(): number {
    return ++this.lastThreadId
  }

  withFileSystem<R>(services: Context.Context<R>): Context.Context<R | FileSystem | Path> {
    return services.pipe(Context.add(FileSystem, makeFileSystem(this.disk)), Context.add(Path, posixPath))
  }

  platform(threads: SimulatedThread): SimulatedPlatform {
    const files = makeFiles(this.disk, this.folders, threads)
    const processes = { spawn: (request: ProcessRequest) => threads.spawnProcess(request) }
    return { family: FAMILY, processors: this.processors, threads, processes, files, ...this.shared, simulation: this }
  }
}

export const platform = (
  options: Options
): Effect.Effect<SimulatedPlatform, InvalidArgument, ConstBuffer | Scope.Scope> =>
  Effect.gen(function* () {
    const run = yield* currentRun
    const seed = options.seed ?? run?.plan.seed ?? 1
    if (seed !== (run?.plan.seed ?? seed)) {
      const problem = "would make every run of TestSeeds.explore the same. Leave it out, or give it to explore"
      return yield* Effect.fail(new InvalidArgument({ operation: "A test layer", argument: "seed", problem }))
    }
    const clock = yield* Effect.clock
    const simulation = yield* Effect.acquireRelease(
      attempt<Simulation, InvalidArgument>(() => new Simulation(seed, clock, options, run)),
      (made) => Effect.sync(() => made.close())
    )
    const { watcher } = buffersSlot.of(yield* ConstBuffer)
    if (watcher instanceof Inspector) watcher.simulation = simulation
    return simulation.main
  })

/** A real engine has no simulation, so the test layers on it share one that is made for them. */
const forRealEngines = new WeakMap<object, SimulatedPlatform>()

/** The simulation that the test layers on the current engine share. */
export const sharedPlatform: Effect.Effect<SimulatedPlatform, never, ExecutionEngine> = Effect.gen(function* () {
  const engine = yield* currentEngine
  if (engine.platform.family === FAMILY) return engine.platform as SimulatedPlatform
  const seed = yield* defaultSeed
  const clock = yield* Effect.clock
  const shared = forRealEngines.get(engine) ?? new Simulation(seed, clock, {}, yield* currentRun).main
  forRealEngines.set(engine, shared)
  return shared
})
