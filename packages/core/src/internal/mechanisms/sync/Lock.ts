/** What a mutex and a reader-writer lock have in common: owners, places in the code, and news of a dead holder. */
import { LockError } from "../../../PalError.js"
import { type Origin, takeOrigin } from "../base/origin.js"
import { effectModule } from "../worker/effectBridge.js"
import { type AnyEffect, type AnyFiber, SyncObject } from "./SyncObject.js"
import { Outcome } from "./WaitQueues.js"
import { type Wait, type Waits, wouldHang } from "./Waits.js"

/** A fiber, or the thread's `Waits` for its synchronous code. */
export type Owner = AnyFiber | Waits

export interface Acquired {
  readonly abandoned: boolean
}

export interface LockOptions {
  readonly timeout?: unknown
  readonly onAbandoned?: AnyEffect | undefined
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

  /** Synchronous code is refused an endless wait for what only its own thread could release. */
  protected request(mode: number, owner: Owner, site: Origin | undefined, timeoutMillis: number): Wait {
    const { waits } = this
    const patient = !Number.isFinite(timeoutMillis)
    // Asked first, since the lock may be handed to this very wait at any moment after it has begun.
    const isStuck = owner === waits && (waits.isAwaited(this) || this.isHeldHere())
    const wait = waits.begin([this], mode, timeoutMillis > 0)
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
  protected noteHeld(owner: Owner, site: Origin | undefined): (() => void) | undefined {
    return this.waits.thread.watcher?.holding(this, this.describe(owner), site, () => this.waits.halted)
  }

  /** Call it from a public method, whose caller it names. */
  protected siteOfCall(): Origin | undefined {
    return this.recordsSite ? takeOrigin() : undefined
  }

  protected alreadyHeld(): LockError {
    return new LockError({ reason: "AlreadyHeld", detail: `${this.name} is already held by its taker` })
  }

  protected fiberIdOf(owner: Owner): number {
    return owner === this.waits ? -1 : (owner as AnyFiber).id().id
  }

  /** Until `onTold`, a release must leave the news of a dead holder for the next taker. */
  protected told(
    acquired: Acquired,
    options: LockOptions | undefined,
    effect: AnyEffect,
    onTold: () => void
  ): AnyEffect {
    if (!acquired.abandoned) return effect
    const { Effect } = effectModule()
    const warning = Effect.logWarning(`The last holder of ${this.name} ended without releasing it`)
    return Effect.zipRight(Effect.map(options?.onAbandoned ?? warning, onTold), effect)
  }

  private describe(owner: Owner): string {
    return describeOwner(this.waits.thread.threadId, this.fiberIdOf(owner))
  }
}

export const describeOwner = (threadId: number, fiberId: number): string =>
  `${fiberId < 0 ? "synchronous code" : `fiber #${fiberId}`} on thread ${threadId}`
