/** A reader-writer lock. Each hold is a link in the wait queues, so a dead thread's holds are found and released. */

import type { Origin } from "../../backends/Watcher.js"
import { checkFunction } from "../base/check.js"
import { type Acquired, acquiredBy, CLEAN, Lock, type Owner, type Pausable } from "./Lock.js"
import { Mode } from "./rules.js"
import { checkMillis, type Wait } from "./Waits.js"

/** One owner's hold, from the first time that it asks to its release. A condition wait lets go of it in between. */
export class RwHold implements Pausable<void> {
  private wait: Wait | undefined = undefined
  /** Its owner found the lock abandoned, and has not acted on that yet. */
  private untold = false
  private onRelease: (() => void) | undefined = undefined

  constructor(
    readonly lock: RwLockObject,
    private readonly mode: number,
    private readonly owner: Owner,
    readonly site: Origin | undefined
  ) {}

  get isGranted(): boolean {
    return this.wait?.isGranted === true
  }

  ask(timeoutMillis: number, room?: Wait): Wait {
    const { lock, owner } = this
    this.wait = lock.request(this.mode, owner, this.site, timeoutMillis, room)
    lock.holds.set(owner, this)
    return this.wait
  }

  /** Call once its wait is decided. Throws if that was not granted. */
  claim(wait: Wait, timeoutMillis: number): Acquired {
    if (!wait.isGranted) this.lock.keep(wait, timeoutMillis)
    this.onRelease = this.lock.noteHeld(this.owner, this.site)
    this.untold = acquiredBy(wait).abandoned
    return acquiredBy(wait)
  }

  /** If it throws, the lock is not held. With `room`, it is taking the lock back. */
  takeSync(timeoutMillis: number, room?: Wait): Acquired {
    const wait = this.ask(timeoutMillis, room)
    try {
      this.lock.waits.block(wait, this.lock.name, timeoutMillis, room === undefined)
      return this.claim(wait, timeoutMillis)
    } catch (thrown) {
      this.release()
      throw thrown
    }
  }

  readonly onTold = (): void => {
    this.untold = false
  }

  /** Doing so again does nothing. */
  release(): void {
    const { onRelease, wait } = this
    if (wait === undefined) return

    this.wait = this.onRelease = undefined
    this.lock.holds.delete(this.owner)
    onRelease?.()
    wait.giveBack(this.untold ? "unused" : "succeeded")
  }

  pause(): void {
    this.release()
  }

  resumeSync(_: undefined, room: Wait): Acquired {
    return this.takeSync(Number.POSITIVE_INFINITY, room)
  }
}

export class RwLockObject extends Lock {
  /** What each owner on this thread holds or has asked for. */
  readonly holds: Map<Owner, RwHold> = new Map()

  withReadLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    return this.guardSync(Mode.Read, this.siteOfCall(), timeoutMillis, body)
  }

  withWriteLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    return this.guardSync(Mode.Write, this.siteOfCall(), timeoutMillis, body)
  }

  /** Throws unless `owner` holds it. */
  holdOf(owner: Owner): RwHold {
    const hold = this.holds.get(owner)
    if (!hold?.isGranted || !this.waits.queues.has(this)) throw this.notOwner(owner)
    return hold
  }

  /** A writer could get in line meanwhile, and would wait for a fiber that reads but cannot run. */
  override whyNotRetaken(): string | undefined {
    return super.whyNotRetaken() ?? (this.holds.size > 1 ? `a fiber of this same thread holds ${this.name}` : undefined)
  }

  protected isHeldHere(): boolean {
    return this.holds.size > 0
  }

  private guardSync<A>(mode: number, site: Origin | undefined, timeout: unknown, body: (acquired: Acquired) => A): A {
    const timeoutMillis = checkMillis("RwLock", timeout)
    checkFunction("RwLock", "body", body)
    if (this.isNested(mode, this.waits)) return body(CLEAN)

    const hold = new RwHold(this, mode, this.waits, site)
    const acquired = hold.takeSync(timeoutMillis)
    hold.onTold()
    try {
      return body(acquired)
    } finally {
      hold.release()
    }
  }

  /** An owner that queued for a second hold could wait for a writer that waits for its first. */
  isNested(mode: number, owner: Owner): boolean {
    if (this.holds.has(owner) && mode === Mode.Write) throw this.alreadyHeld()
    return this.holds.has(owner)
  }
}
