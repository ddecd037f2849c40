/** What a mutex and a reader-writer lock have in common: owners, places in the code, and news of a dead holder. */
import { LockError } from "../../../PalError.js"
import type { Origin } from "../../backends/Watcher.js"
import { takeOrigin } from "../base/origin.js"
import { Obj } from "./layout.js"
import { SyncObject } from "./SyncObject.js"
import { Outcome } from "./WaitQueues.js"
import { type Wait, wouldHang } from "./Waits.js"

/** An object that stands for a fiber and has its id; or the thread's `Waits`, for its synchronous code. */
export interface Owner {
  readonly id: number
}

export interface Acquired {
  readonly abandoned: boolean
}

/** What one owner has of a lock, as a condition variable needs it. */
export interface Pausable<Paused = unknown> {
  /** Releases it wholly, and gives what taking it back needs. */
  pause(): Paused
  /** Blocks until the owner has it as before, however long that takes. */
  resumeSync(paused: Paused, room: Wait): Acquired
  /** Call once the owner knows whether it was abandoned. Until then a release passes that news on. */
  onTold(): void
}

export const CLEAN: Acquired = Object.freeze({ abandoned: false })
const ABANDONED: Acquired = Object.freeze({ abandoned: true })

export const acquiredBy = (wait: Wait): Acquired => (wait.outcome === Outcome.Abandoned ? ABANDONED : CLEAN)

/** A bit of the flavour. */
export const RECORDS_SITE = 4

export abstract class Lock extends SyncObject {
  protected readonly recordsSite: boolean =
    (this.flavour & RECORDS_SITE) !== 0 || this.waits.thread.watcher !== undefined

  /** Whether some owner on this thread holds it. */
  protected abstract isHeldHere(): boolean

  /** Why synchronous code that holds it could not take it back after letting go, if there is a reason. */
  whyNotRetaken(): string | undefined {
    const { waits } = this
    if (waits.isAwaited(this)) return `a fiber of this same thread is next in line for ${this.name}`
    const goesElsewhere = waits.isAlone && waits.queues.countWaiters(this) > 0
    return goesElsewhere ? `${this.name} would go to a thread that cannot run meanwhile` : undefined
  }

  /** Synchronous code is refused an endless wait for what only its own thread could release. */
  request(mode: number, owner: Owner, site: Origin | undefined, timeoutMillis: number, room?: Wait): Wait {
    const { waits } = this
    const patient = !Number.isFinite(timeoutMillis)
    // Asked first, since the lock may be handed to this very wait at any moment after it has begun.
    const isStuck = owner === waits && (waits.isAwaited(this) || this.isHeldHere())
    const wait = waits.begin([this], mode, timeoutMillis > 0, false, room)
    if (wait.outcome !== Outcome.Queued || !patient) return wait
    try {
      if (isStuck) throw wouldHang(this.name, "this same thread holds it or is next in line")
      waits.thread.watcher?.waiting(this, this.describe(owner), site, () => wait.outcome === Outcome.Queued)
    } catch (refusal) {
      wait.giveBack("unused")
      throw refusal
    }
    return wait
  }

  /** Returns the way to tell the watcher of the release. */
  noteHeld(owner: Owner, site: Origin | undefined): (() => void) | undefined {
    return this.waits.thread.watcher?.holding(this, this.describe(owner), site, () => this.waits.halted)
  }

  /** Call it from a public method, whose caller it names. */
  siteOfCall(): Origin | undefined {
    return this.recordsSite ? takeOrigin() : undefined
  }

  /** Throws `Closed` if that is why `owner` does not hold it. */
  protected notOwner(owner: Owner): LockError {
    this.waits.queues.read(this, Obj.Id)
    const who = owner === this.waits ? "task's synchronous code" : "fiber. A timeout, a race or a fork runs in another"
    const detail = `${this.name} is not held by this ${who}`
    return new LockError({ reason: "NotOwner", detail })
  }

  protected alreadyHeld(): LockError {
    return new LockError({ reason: "AlreadyHeld", detail: `${this.name} is already held by its taker` })
  }

  private describe(owner: Owner): string {
    return describeOwner(this.waits.thread.threadId, owner.id)
  }
}

export const describeOwner = (threadId: number, fiberId: number): string =>
  `${fiberId < 0 ? "synchronous code" : `fiber #${fiberId}`} on thread ${threadId}`
