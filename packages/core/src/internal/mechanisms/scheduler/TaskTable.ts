/** Numbers the tasks that a crew has seen, and remembers the modules that kill the threads that load them. */
import { LimitExceeded, type ThreadError } from "../../../PalError.js"
import type { Scheduler } from "../../backends/ThreadBackend.js"
import { MAX_TASK_DEFINITIONS } from "../base/limits.js"
import type { Definition } from "../base/taskRegistry.js"
import { Frame } from "./protocol.js"
import { COOL_DOWN_MILLIS } from "./Supervisor.js"
import type { Member } from "./WorkerHandle.js"

const LOAD_ATTEMPTS = 3

export class Catalog {
  private readonly ids = new Map<Definition, number>()
  private readonly tasks: Array<Definition> = []
  private recentId = 1
  private readonly crashes = new Map<string, { count: number; atMillis: number; error: ThreadError }>()

  constructor(private readonly scheduler: Scheduler) {}

  /** The task's id, from 1. Throws `LimitExceeded`, or the error of a module that keeps crashing. */
  idOf(task: Definition, members: ReadonlyArray<Member>): number {
    const crash = this.crashes.size === 0 ? undefined : this.recentCrash(task.moduleUrl)
    if (crash !== undefined && crash.count >= LOAD_ATTEMPTS) throw crash.error
    if (this.tasks[this.recentId - 1] !== task) this.recentId = this.ids.get(task) ?? this.add(task, members)
    return this.recentId
  }

  private add(task: Definition, members: ReadonlyArray<Member>): number {
    if (this.tasks.length === MAX_TASK_DEFINITIONS) {
      throw new LimitExceeded({ resource: "different tasks; make each task once", limit: MAX_TASK_DEFINITIONS })
    }
    const id = this.tasks.push(task)
    this.ids.set(task, id)
    for (const member of members) this.define(member, id)
    return id
  }

  task(id: number): Definition {
    return this.tasks[id - 1]
  }

  introduce(member: Member): void {
    for (let id = 1; id <= this.tasks.length; id++) this.define(member, id)
  }

  /** A thread died while it loaded this module. True if no more threads are to be spent on it for now. */
  countCrash(moduleUrl: string, error: ThreadError): boolean {
    const count = (this.recentCrash(moduleUrl)?.count ?? 0) + 1
    this.crashes.set(moduleUrl, { count, atMillis: this.scheduler.now(), error })
    return count >= LOAD_ATTEMPTS
  }

  private recentCrash(moduleUrl: string) {
    const crash = this.crashes.get(moduleUrl)
    if (crash === undefined || this.scheduler.now() - crash.atMillis < COOL_DOWN_MILLIS) return crash
    this.crashes.delete(moduleUrl)
    return undefined
  }

  private define(member: Member, id: number): void {
    const { moduleUrl, name } = this.task(id)
    member.link.post(Frame.DefineTask, 0, { id, moduleUrl, name })
  }
}
