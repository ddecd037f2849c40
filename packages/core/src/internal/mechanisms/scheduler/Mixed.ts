/**
 * An engine's Executor: a Scheduler for the tasks of each `isolation`. The second is made when a task first needs it, and
 * only from then do the two take turns.
 */
import type { Isolation } from "../../backends/Definition.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import { Budget } from "./Budget.js"
import type { Crew, Executor } from "./Executor.js"
import type { Job } from "./Job.js"
import { KeyOrder } from "./KeyOrder.js"
import type { LostState } from "./LostState.js"
import type { Scheduler } from "./Scheduler.js"

export class Mixed implements Executor {
  readonly driver: Driver
  readonly watcher: Watcher | undefined
  readonly maxWorkers: number
  readonly resizeListeners: Set<() => void>
  readonly lossListeners: Set<() => void>
  private readonly schedulers: Array<Scheduler>
  private order: KeyOrder | undefined = undefined

  constructor(
    private readonly usual: Scheduler,
    private readonly makeOther: () => Scheduler
  ) {
    this.driver = usual.driver
    this.watcher = usual.watcher
    this.maxWorkers = usual.maxWorkers
    this.resizeListeners = usual.resizeListeners
    this.lossListeners = usual.lossListeners
    this.schedulers = [usual]
  }

  get workerCount(): number {
    return this.countOf("thread") + this.countOf("process")
  }

  countOf(kind: Isolation): number {
    return this.schedulers.find((scheduler) => scheduler.kind === kind)?.workerCount ?? 0
  }

  lostStateOf(job: Job): LostState {
    return this.schedulerOf(job).lostStateOf()
  }

  crewOf(kind: Isolation | undefined): Crew {
    return this.schedulerFor(kind).crewOf()
  }

  submit(job: Job, group: number): void {
    const scheduler = this.schedulerOf(job)
    if (this.order === undefined) return scheduler.submit(job, group)
    this.order.enter(job, scheduler)
    try {
      scheduler.submit(job, group)
    } catch (thrown) {
      this.letPass(job)
      throw thrown
    }
  }

  cancel(job: Job, graceMillis: number): void {
    this.schedulerOf(job).cancel(job, graceMillis)
  }

  withdraw(job: Job): void {
    this.schedulerOf(job).withdraw(job)
  }

  credit(job: Job, chunks: number): void {
    this.schedulerOf(job).credit(job, chunks)
  }

  stall(job: Job): void {
    this.schedulerOf(job).stall(job)
  }

  list(): Array<Job> {
    return this.schedulers.flatMap((scheduler) => scheduler.list())
  }

  closeGroup(group: number): void {
    for (const scheduler of this.schedulers) scheduler.closeGroup(group)
  }

  close(onClosed: () => void): void {
    let open = this.schedulers.length
    for (const scheduler of this.schedulers) scheduler.close(() => --open === 0 && onClosed())
  }

  private schedulerOf({ target, task }: Job): Scheduler {
    return this.schedulerFor(target === undefined ? task.isolation : target.kind)
  }

  private schedulerFor(isolation: Isolation | undefined): Scheduler {
    const { usual } = this
    return isolation === undefined || isolation === usual.kind ? usual : (this.schedulers[1] ?? this.addOther())
  }

  private addOther(): Scheduler {
    const { schedulers, usual } = this
    const other = this.makeOther()
    schedulers.push(other)
    other.resizeListeners.add(() => usual.onResize())
    other.lossListeners.add(() => usual.onLoss())

    this.order = new KeyOrder()
    for (const job of usual.list()) this.order.enter(job, usual)
    const budget = new Budget(schedulers, this.maxWorkers)
    usual.observer = other.observer = {
      schedulers,
      onStart: (worker) => worker.setDuty("off"),
      onPolled: () => budget.review(),
      onFinish: (job) => this.letPass(job)
    }
    return other
  }

  private letPass(job: Job): void {
    if (this.order?.leave(job)) for (const { transport } of this.schedulers) transport.requestPoll()
  }
}
