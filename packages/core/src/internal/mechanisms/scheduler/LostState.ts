/**
 * Keeps a key's jobs from running on a thread that lacks the state which its earlier ones left.
 *
 * 1. Once the thread on which a key has run gives up its home, every job of that key that has not started is held here,
 *    and so is each new one.
 * 2. At the next turn of the event loop all that are held fail, and only then do their keys start afresh. So a job that
 *    was asked for before anyone could know of the loss fails too, and one that is asked for in answer to it runs.
 * 3. A job that is cancelled while it is held has told nobody, so its key's loss remains.
 */
import { ThreadError } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { neutralContext } from "../base/asyncContext.js"
import { show } from "../base/check.js"
import { Fifo } from "../base/Fifo.js"
import { MAX_REMEMBERED_KEYS } from "../base/limits.js"
import { NONE } from "../codec/Parcel.js"
import type { Key } from "./checkKey.js"
import type { Job } from "./Job.js"
import type { KeyLedger } from "./KeyLedger.js"

const ADVICE = "The key's later calls start afresh. If it is only there for order, pass `stateless: true` with it"

const stateLost = ({ name }: Key, fate: string | undefined): ThreadError => {
  const what =
    fate === undefined
      ? `may be lost: a thread has ended, and only ${MAX_REMEMBERED_KEYS} keys are tracked exactly`
      : `is lost: its ${fate}`
  return new ThreadError({
    reason: "StateLost",
    detail: `The call did not run, since the state of key ${show(name)} ${what}. ${ADVICE}`
  })
}

export class LostState {
  private readonly held = new Fifo<Job>()

  constructor(
    private readonly ledger: KeyLedger,
    private readonly driver: Driver
  ) {}

  /** Whether the job must be held instead of being run. */
  strikes({ stateKey }: Job): boolean {
    return stateKey !== undefined && this.ledger.isLost(stateKey)
  }

  /** Takes a job that is in no queue, and fails it later. */
  hold(job: Job): void {
    if (this.held.size === 0) neutralContext().runInAsyncScope(() => this.driver.defer(() => this.failHeld()))
    this.held.push(job)
  }

  /** Gives a job back, if it is held. */
  release(job: Job): boolean {
    if (job.list !== this.held) return false
    this.held.remove(job)
    return true
  }

  private failHeld(): void {
    const errors = new Map<number, ThreadError>()
    const failing: Array<[Job, ThreadError]> = []
    for (let job = this.held.shift(); job !== undefined; job = this.held.shift()) {
      const key = job.stateKey as Key
      const error = errors.get(key.id) ?? stateLost(key, this.ledger.forgive(key))
      errors.set(key.id, error)
      failing.push([job, error])
    }
    for (const [job, value] of failing) job.fail({ kind: "Refuse", value }, NONE)
  }
}
