/** A mutex. The wait queues know which thread holds it, and this thread knows which of its fibers does, and how often. */

import { TimedOut } from "../../../PalError.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkFunction } from "../base/check.js"
import { present } from "../base/invariant.js"
import { describeOrigin } from "../base/origin.js"
import {
  type Acquired,
  acquiredBy,
  CLEAN,
  describeOwner,
  Lock,
  type Owner,
  type Pausable,
  RECORDS_SITE
} from "./Lock.js"
import { LockWord } from "./LockWord.js"
import { Obj, Seat, seatAt } from "./layout.js"
import { type Ending, Mode } from "./rules.js"
import type { Address } from "./SyncObject.js"
import { readSite, writeSite } from "./sites.js"
import { Outcome } from "./WaitQueues.js"
import { checkMillis, type Wait, type Waits } from "./Waits.js"

/** The low bits of the flavour are an index into this. */
export const MUTEX_KINDS = ["normal", "errorChecking", "recursive"] as const
const FOREVER: number = Number.POSITIVE_INFINITY

/** One owner's hold, put aside while it waits for a condition. */
export interface Hold {
  readonly owner: Owner
  readonly depth: number
  readonly site: Origin | undefined
  readonly isFollowed: boolean
}

/** Sees to a hold whose owner may end without releasing it. */
export interface Follower {
  /** Whether its owner had it from another. */
  readonly isInherited: boolean
  /** Whether plain code has it only because no fiber was known to. */
  readonly isUnclaimed: boolean
  /** Acts on the end of its owner, if that has come. Another fiber may learn of that end first. */
  catchUp(): void
  stop(): void
}

export class MutexObject extends Lock implements Pausable<Hold> {
  readonly kind: (typeof MUTEX_KINDS)[number]
  /** The call whose synchronous code holds it. The calls that share a thread are one owner, and must not pass for each other. */
  task: object | undefined = undefined
  /** Of the present hold. Its release stops it. */
  follower: Follower | undefined = undefined
  /** The latest wait with no timeout of each fiber. */
  readonly patientWaits: WeakMap<Owner, Wait> = new WeakMap()
  private readonly paused = new WeakSet<Owner>()
  private readonly word: LockWord
  private readonly words: Int32Array
  private readonly noteIndex: number
  private owner: Owner | undefined = undefined
  private depth = 0
  /** Its owner found it abandoned, and has not acted on that yet. */
  private untold = false
  private site: Origin | undefined = undefined
  private onRelease: (() => void) | undefined = undefined

  constructor(waits: Waits, address: Address) {
    super(waits, address)
    this.kind = MUTEX_KINDS[address.flavour & 3]
    this.words = waits.queues.transactions.words
    this.word = new LockWord(this.words, this.record, this.id, waits.thread.row)
    this.noteIndex = (this.record + Obj.Note) * 2
  }

  lockSync(timeoutMillis?: number): Acquired {
    return this.enterSync(this.siteOfCall(), timeoutMillis)
  }

  tryLockSync(): Acquired | undefined {
    const acquired = this.tryEnter(this.waits, this.siteOfCall())
    if (acquired?.abandoned) this.onTold()
    return acquired
  }

  unlockSync(): void {
    this.follower?.catchUp()
    this.leave(this.checkOwner(this.waits))
  }

  withLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    checkFunction("Mutex.withLockSync", "body", body)
    const acquired = this.enterSync(this.siteOfCall(), timeoutMillis)
    try {
      return body(acquired)
    } finally {
      this.leave(this.waits)
    }
  }

  /** Releases it, however often it was taken, if `owner` holds it. */
  drop(owner: Owner, ending: Ending): void {
    if (this.owner === owner) this.release(ending)
  }

  /** Makes `heir` the holder, as often as the present one is. Synchronous code holds it for `task`. */
  passTo(heir: Owner, task: object | undefined): void {
    const { depth, waits } = this
    if (this.owner === waits) waits.heldBySyncCode--
    this.onRelease?.()
    this.own(heir, this.site)
    this.depth = depth
    this.task = heir === waits ? task : undefined
  }

  isHeldBy(owner: Owner): boolean {
    return this.owner === owner
  }

  /** Whether `owner` will wait for as long as it is held. */
  isWantedBy(owner: Owner): boolean {
    return this.paused.has(owner) || this.patientWaits.get(owner)?.outcome === Outcome.Queued
  }

  readonly onTold = (): void => {
    this.untold = false
  }

  /** Throws unless `owner` holds it. */
  checkOwner(owner: Owner): Owner {
    if (this.owner === owner && this.words[(this.record + Obj.Id) * 2] === this.id) return owner
    throw this.notOwner(owner)
  }

  /** Releases it wholly, for its owner to take back and then pass to `resume`. */
  pause(): Hold {
    const hold = {
      owner: present(this.owner, "only its owner pauses a mutex"),
      depth: this.depth,
      site: this.site,
      isFollowed: this.follower !== undefined
    }
    this.paused.add(hold.owner)
    this.release("succeeded")
    return hold
  }

  resumeSync(hold: Hold, room: Wait): Acquired {
    const acquired = this.enterFast(hold.owner, hold.site) ? CLEAN : this.block(hold.site, FOREVER, room)
    this.resume(hold)
    return acquired
  }

  /** Call once the hold's owner has taken it again. */
  resume({ depth, owner }: Hold): void {
    this.paused.delete(owner)
    this.depth = depth
  }

  protected isHeldHere(): boolean {
    return this.word.holder === this.waits.thread.row
  }

  private enterSync(site: Origin | undefined, timeoutMillis: number | undefined): Acquired {
    if (timeoutMillis !== undefined) checkMillis("Mutex.lockSync", timeoutMillis)
    if (this.enterFast(this.waits, site)) return CLEAN
    const acquired = this.block(site, timeoutMillis ?? FOREVER)
    this.onTold()
    return acquired
  }

  /** With `room`, it is taking the lock back. */
  private block(site: Origin | undefined, timeoutMillis: number, room?: Wait): Acquired {
    const { waits, word } = this
    const { driver } = waits.thread
    // Most holds are far shorter than a turn in the queue. Once anyone has queued, this cannot succeed.
    const until = driver.now() + Math.min(driver.spinMillis, timeoutMillis)
    while (!word.isFrozen && driver.now() < until) if (this.enterFast(waits, site)) return CLEAN
    const wait = this.request(Mode.Any, waits, site, timeoutMillis, room)
    waits.block(wait, this.name, timeoutMillis, room === undefined)
    return this.claim(wait, waits, site, timeoutMillis)
  }

  /** Call `onTold` once its owner has the result. */
  tryEnter(owner: Owner, site: Origin | undefined): Acquired | undefined {
    this.follower?.catchUp()
    if ((this.owner !== owner || this.kind === "recursive") && this.enterFast(owner, site)) return CLEAN
    const wait = this.request(Mode.Any, owner, site, 0)
    return wait.isGranted ? this.claim(wait, owner, site, 0) : undefined
  }

  /** Takes it if that needs no queue. */
  enterFast(owner: Owner, site: Origin | undefined): boolean {
    this.follower?.catchUp()
    if (this.owner === owner) return this.reenter(owner)
    if (this.waits.halted || !this.word.tryTake()) return false
    this.own(owner, site)
    return true
  }

  private reenter(owner: Owner): boolean {
    if (this.kind === "normal" || (owner === this.waits && this.task !== this.waits.thread.task())) return false
    this.checkOwner(owner)
    if (this.kind === "errorChecking") throw this.alreadyHeld()
    this.depth++
    return true
  }

  /** Makes `owner` the holder once its wait is decided. Throws if it was not granted. */
  claim(wait: Wait, owner: Owner, site: Origin | undefined, timeoutMillis: number): Acquired {
    wait.keep()
    if (!wait.isGranted) throw new TimedOut({ resource: this.name, timeoutMillis, holder: this.describeHolder() })
    this.own(owner, site)
    this.untold = acquiredBy(wait).abandoned
    return acquiredBy(wait)
  }

  private own(owner: Owner, site: Origin | undefined): void {
    this.owner = owner
    this.depth = 1
    this.words[this.noteIndex] = owner.id
    if (owner === this.waits) {
      this.waits.heldBySyncCode++
      this.task = this.waits.thread.task()
    }
    if (!this.recordsSite) return
    this.site = site
    this.words[this.noteIndex + 1] =
      (this.flavour & RECORDS_SITE) === 0 ? 0 : writeSite(this.words, describeOrigin(site))
    this.onRelease = this.noteHeld(owner, site)
  }

  /** The body of a `withLock` may have unlocked it already. */
  leave(owner: Owner): void {
    if (this.owner === owner && --this.depth === 0) this.release("succeeded")
  }

  private release(how: Ending): void {
    const { follower, onRelease, waits } = this
    const ending = this.untold ? "abandoned" : how
    this.untold = false
    if (this.owner === waits) waits.heldBySyncCode--
    this.owner = this.task = this.onRelease = this.follower = undefined
    onRelease?.()
    follower?.stop()
    if (waits.halted || (ending !== "abandoned" && this.word.tryRelease())) return
    waits.queues.unlock(this, ending)
  }

  /** The note is written after the lock is taken, so for a moment it can be the last holder's. */
  private describeHolder(): string | undefined {
    const { noteIndex, words } = this
    const row = this.word.holder
    if (row === 0) return undefined
    const owner = describeOwner(Atomics.load(words, (seatAt(row) + Seat.ThreadId) * 2), words[noteIndex])
    const site = this.recordsSite ? readSite(words, words[noteIndex + 1]) : undefined
    return site === undefined ? owner : `${owner}, which took it at ${site}`
  }
}
