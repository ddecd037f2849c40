import type { RunningJob } from "./RunningJob.js"

/** The jobs under way on a worker: one that has it alone, or any number whose tasks have a `concurrency`. Errands go beside either. */
export class RunningSet {
  /** A job is put here as it is claimed, since its task may not be known yet. */
  exclusive: RunningJob | undefined = undefined
  readonly errands: Map<number, RunningJob> = new Map()
  private readonly shared = new Map<number, RunningJob>()
  /** How many of those each task has. */
  private readonly counts: Array<number | undefined> = []

  /** Without the errands. */
  get size(): number {
    return this.shared.size + (this.exclusive === undefined ? 0 : 1)
  }

  get total(): number {
    return this.size + this.errands.size
  }

  /** The job, if there is just one and no errand. */
  get sole(): RunningJob | undefined {
    if (this.errands.size > 0) return undefined
    return this.exclusive ?? (this.shared.size === 1 ? this.shared.values().next().value : undefined)
  }

  get(id: number): RunningJob | undefined {
    return this.exclusive?.id === id ? this.exclusive : (this.shared.get(id) ?? this.errands.get(id))
  }

  list(): Array<RunningJob> {
    return [
      ...this.shared.values(),
      ...(this.exclusive === undefined ? [] : [this.exclusive]),
      ...this.errands.values()
    ]
  }

  countOf(task: number): number {
    return this.counts[task] ?? 0
  }

  /** Lets others run beside the job that was claimed last. */
  share(job: RunningJob): void {
    this.exclusive = undefined
    this.shared.set(job.id, job)
    this.counts[job.taskId] = this.countOf(job.taskId) + 1
  }

  delete(job: RunningJob): void {
    if (job === this.exclusive) this.exclusive = undefined
    else if (this.shared.delete(job.id)) this.counts[job.taskId] = this.countOf(job.taskId) - 1
    else this.errands.delete(job.id)
  }
}
