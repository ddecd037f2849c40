/**
 * Keeps one key's jobs in order when some run on a thread and some in a process. A queue does that within a kind, so
 * the key's jobs are cut into runs of one kind, and all but the first run are held.
 */
import type { Job } from "./Job.js"

interface Run {
  readonly kind: object
  readonly jobs: Set<Job>
  next: Run | undefined
}

export class KeyOrder {
  private readonly lanes = new Map<number, { first: Run; last: Run }>()
  private readonly runs = new Map<Job, Run>()

  /** Call before the job is queued. */
  enter(job: Job, kind: object): void {
    if (job.keyId === undefined) return
    let lane = this.lanes.get(job.keyId)
    if (lane?.last.kind !== kind) {
      const run: Run = { kind, jobs: new Set(), next: undefined }
      if (lane === undefined) lane = { first: run, last: run }
      else lane.last = lane.last.next = run
      this.lanes.set(job.keyId, lane)
    }
    lane.last.jobs.add(job)
    this.runs.set(job, lane.last)
    job.isHeld = lane.last !== lane.first
  }

  /** Nothing waits for this job any more. True if that lets others go. */
  leave(job: Job): boolean {
    const lane = job.keyId === undefined ? undefined : this.lanes.get(job.keyId)
    if (lane === undefined || !this.runs.get(job)?.jobs.delete(job)) return false
    this.runs.delete(job)
    if (lane.first.jobs.size > 0) return false

    let run: Run | undefined = lane.first
    while (run?.jobs.size === 0) run = run.next
    if (run === undefined) return !this.lanes.delete(job.keyId as number)
    lane.first = run
    for (const held of run.jobs) held.isHeld = false
    return true
  }
}
