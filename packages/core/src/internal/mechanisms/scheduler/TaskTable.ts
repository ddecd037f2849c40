/** Numbers the tasks that a scheduler has seen, and remembers the modules that kill the threads that load them. */
import { LimitExceeded, type ThreadError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_TASK_DEFINITIONS } from "../base/limits.js"
import { isMainGuarded } from "../base/taskRegistry.js"
import { Frame, type TaskAddress } from "../transport/protocol.js"
import { COOL_DOWN_MILLIS } from "./StartFailures.js"
import type { WorkerHandle } from "./WorkerHandle.js"

const LOAD_ATTEMPTS = 3

export class TaskTable {
  private readonly ids = new Map<Definition, number>()
  private readonly tasks: Array<Definition> = []
  private recentId = 1
  private readonly crashes = new Map<string, { count: number; atMillis: number; error: ThreadError }>()

  constructor(private readonly driver: Driver) {}

  /** The task's id, from 1. Throws `LimitExceeded`, or the error of a module that keeps crashing. */
  idOf(task: Definition, workers: ReadonlyArray<WorkerHandle>): number {
    const crash = this.crashes.size === 0 ? undefined : this.recentCrash(task.moduleUrl)
    if (crash !== undefined && crash.count >= LOAD_ATTEMPTS) throw crash.error
    if (this.tasks[this.recentId - 1] !== task) this.recentId = this.ids.get(task) ?? this.add(task, workers)
    return this.recentId
  }

  private add(task: Definition, workers: ReadonlyArray<WorkerHandle>): number {
    if (this.tasks.length === MAX_TASK_DEFINITIONS) {
      throw new LimitExceeded({ resource: "different tasks; make each task once", limit: MAX_TASK_DEFINITIONS })
    }
    const id = this.tasks.push(task)
    this.ids.set(task, id)
    for (const worker of workers) this.define(worker, id)
    return id
  }

  task(id: number): Definition {
    return this.tasks[id - 1]
  }

  introduce(worker: WorkerHandle): void {
    for (let id = 1; id <= this.tasks.length; id++) this.define(worker, id)
  }

  /** A thread died while it loaded this module. True if no more threads are to be spent on it for now. */
  countCrash(moduleUrl: string, error: ThreadError): boolean {
    const count = (this.recentCrash(moduleUrl)?.count ?? 0) + 1
    this.crashes.set(moduleUrl, { count, atMillis: this.driver.now(), error })
    return count >= LOAD_ATTEMPTS
  }

  private recentCrash(moduleUrl: string) {
    const crash = this.crashes.get(moduleUrl)
    if (crash === undefined || this.driver.now() - crash.atMillis < COOL_DOWN_MILLIS) return crash
    this.crashes.delete(moduleUrl)
    return undefined
  }

  private define(worker: WorkerHandle, id: number): void {
    const { concurrency, isBuiltIn = false, moduleUrl, name } = this.task(id)
    const address: TaskAddress = { id, moduleUrl, name, concurrency, isBuiltIn, isMainGuarded: isMainGuarded() }
    worker.link.post(Frame.DefineTask, 0, address)
  }
}
