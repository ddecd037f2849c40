import type { ThreadError } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Watcher } from "../../backends/Watcher.js"
import type { Job, Target } from "./Job.js"
import type { LostState } from "./LostState.js"

/** What is wanted of a crew for as long as it is kept. */
export interface Order {
  /** So many workers are started, and stay. */
  readonly floor: number
  /** Called as each later worker starts. That takes no job until the errands that this submits have ended. */
  greet(worker: Target): void
  /** No more workers can be started for now. */
  onStranded(error: ThreadError): void
}

/** One who waits for a lease. Exactly one of these is called, unless it gives up first. */
export interface Seeker {
  onGranted(worker: Target): void
  onRefused(error: unknown): void
}

/** The workers of one kind. */
export interface Crew {
  readonly kind: Isolation
  /** Those that are not gone, ready or not. */
  list(): Array<Target>
  /** Gives the way to end it. */
  keep(order: Order): () => void
  /** Asks for a worker that takes only the jobs addressed to it. Gives the way to give up. Throws `LimitExceeded`. */
  seek(seeker: Seeker): () => void
  /** Ends a lease, whose jobs must have settled. A worker that is not `clean` is replaced. */
  release(worker: Target, isClean: boolean): void
}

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
  /** With no kind, the usual one's. */
  crewOf(kind: Isolation | undefined): Crew
  /**
   * The jobs of one group take their turns together. Group 0 is its own. Throws if the input cannot be sent, and then the job never settles.
   * It may settle before this returns.
   */
  submit(job: Job, group: number): void
  /** Revokes a waiting job. A running one is asked to stop, and killed after `graceMillis`. An errand is then given up. */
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
