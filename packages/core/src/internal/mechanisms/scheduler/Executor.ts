import type { Driver } from "../../backends/ThreadBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import type { Job } from "./Job.js"
import type { LostState } from "./LostState.js"

/**
 * Takes jobs, cancels them, and reports the end of each to the job itself. It is all that a pool knows of where its
 * calls run. `Scheduler` is one over any transport, and `Mixed` is one over two Schedulers.
 */
export interface Executor {
  readonly driver: Driver
  readonly watcher: Watcher | undefined
  /** Also the number of homes that keys map to. */
  readonly maxWorkers: number
  /** How many serve now. The listeners hear of each change. */
  readonly workerCount: number
  readonly resizeListeners: Set<() => void>
  /** Told of each loss of keys' state, so that they can `hold` the jobs that have not been submitted yet. */
  readonly lossListeners: Set<() => void>
  lostStateOf(job: Job): LostState
  /**
   * The jobs of one group take their turns together. Throws if the input cannot be sent, and then the job never settles.
   * It may settle before this returns.
   */
  submit(job: Job, group: number): void
  /** Revokes a waiting job. A running one is asked to stop, and killed after `graceMillis`. */
  cancel(job: Job, graceMillis: number): void
  /** Revokes a job if it has not started. */
  withdraw(job: Job): void
  /** Lets a stream send more chunks. */
  credit(job: Job, chunks: number): void
  /** A stream has used up its credit. */
  stall(job: Job): void
  /** The unsettled jobs, oldest first. */
  list(): Array<Job>
  /** Its jobs must have settled. Its number may then be used again. */
  closeGroup(group: number): void
}
