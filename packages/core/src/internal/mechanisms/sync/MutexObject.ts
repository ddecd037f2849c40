/** A mutex. The wait queues know which thread holds it, and this thread knows which of its fibers does, and how often. */
import { LockError, TimedOut } from "../../../PalError.js"
import { describeOrigin, type Origin } from "../base/origin.js"
import { effectModule } from "../worker/effectBridge.js"
import {
  type Acquired,
  acquiredBy,
  CLEAN,
  describeOwner,
  Lock,
  type LockOptions,
  type Owner,
  RECORDS_SITE
} from "./Lock.js"
import { LockWord } from "./LockWord.js"
import { Obj, Seat, seatAt } from "./layout.js"
import { type Ending, Mode } from "./rules.js"
import { type Address, type AnyEffect, type AnyFiber, millisOf, type Restore, releasing } from "./SyncObject.js"
import { readSite, writeSite } from "./sites.js"
import { checkMillis, type Wait, type Waits } from "./Waits.js"

/** The low bits of the flavour are an index into this. */
export const MUTEX_KINDS = ["normal", "errorChecking", "recursive"] as const
const FOREVER: number = Number.POSITIVE_INFINITY

/** One owner's hold, put aside while it waits for a condition. */
export interface Hold {
  readonly owner: Owner
  readonly depth: number
  readonly site: Origin | undefined
  readonly observed: boolean
}

export class MutexObject extends Lock {
  readonly kind: (typeof MUTEX_KINDS)[number]
  private readonly word: LockWord
  private readonly words: Int32Array
  private readonly noteIndex: number
  private owner: Owner | undefined = undefined
  private depth = 0
  /** Its owner found it abandoned, and has not acted on that yet. */
  private untold = false
  private site: Origin | undefined = undefined
  private onRelease: (() => void) | undefined = undefined
  private stopObserving: (() => void) | undefined = undefined

  constructor(waits: Waits, address: Address) {
    super(waits, address)
    this.kind = MUTEX_KINDS[address.flavour & 3]
    this.words = waits.queues.transactions.words
    this.word = new LockWord(this.words, this.record, this.id, waits.thread.row)
    this.noteIndex = (this.record + Obj.Note) * 2
  }

  get lock(): AnyEffect {
    return this.lockBare(undefined, this.siteOfCall())
  }

  lockWithin(timeout: unknown): AnyEffect {
    return this.lockBare(timeout, this.siteOfCall())
  }

  get tryLock(): AnyEffect {
    const site = this.siteOfCall()
    return this.act((fiber) => {
      const acquired = this.tryEnter(fiber, site)
      if (acquired !== undefined) this.observe(fiber)
      return effectModule().Option.fromNullable(acquired)
    })
  }

  get unlock(): AnyEffect {
    return this.act((fiber) => this.leave(this.checkOwner(fiber)))
  }

  readonly withLock = (effect: AnyEffect, options?: LockOptions): AnyEffect =>
    this.guard(options?.timeout, this.siteOfCall(), (acquired) => this.told(acquired, options, effect, this.onTold))

  lockSync(timeoutMillis?: number): Acquired {
    return this.enterSync(this.siteOfCall(), timeoutMillis)
  }

  tryLockSync(): Acquired | undefined {
    return this.tryEnter(this.waits, this.siteOfCall())
  }

  unlockSync(): void {
    this.leave(this.checkOwner(this.waits))
  }

  withLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    const acquired = this.enterSync(this.siteOfCall(), timeoutMillis)
    try {
      return body(acquired)
    } finally {
      this.leave(this.waits)
    }
  }

  /** Releases it, however often it was taken, if `owner` has ended while holding it. */
  abandon(owner: Owner): void {
    if (this.owner === owner) this.release("abandoned")
  }

  readonly onTold = (): void => {
    this.untold = false
  }

  /** Throws unless `owner` holds it. */
  checkOwner(owner: Owner): Owner {
    if (this.owner === owner && this.words[(this.record + Obj.Id) * 2] === this.id) return owner
    this.waits.queues.read(this, Obj.Id)
    const detail = `${this.name} is not held by this ${owner === this.waits ? "task's synchronous code" : "fiber"}`
    throw new LockError({ reason: "NotOwner", detail })
  }

  /** Releases it wholly, for its owner to take back with `resume` or `resumeSync`. */
  pause(): Hold {
    const hold = { owner: this.owner!, depth: this.depth, site: this.site, observed: this.stopObserving !== undefined }
    this.release("succeeded")
    return hold
  }

  /** It cannot be interrupted. */
  resume(hold: Hold): AnyEffect {
    const { Effect, suspend } = effectModule()
    const keep: Restore = (effect) => effect
    return suspend(() =>
      this.enter(hold.owner, hold.site, FOREVER, keep, (acquired) => {
        this.depth = hold.depth
        if (hold.observed) this.observe(hold.owner as AnyFiber)
        return Effect.succeed(acquired)
      })
    )
  }

  resumeSync(hold: Hold): Acquired {
    const acquired = this.enterFast(hold.owner, hold.site) ? CLEAN : this.block(hold.site, FOREVER, false)
    this.depth = hold.depth
    return acquired
  }

  protected isHeldHere(): boolean {
    return this.word.holder === this.waits.thread.row
  }

  protected guard(timeout: unknown, site: Origin | undefined, body: (acquired: Acquired) => AnyEffect): AnyEffect {
    return this.masked((fiber, restore) =>
      this.enter(fiber, site, millisOf("Mutex.withLock", timeout), restore, (acquired) =>
        releasing(restore(body(acquired)), () => this.leave(fiber))
      )
    )
  }

  private lockBare(timeout: unknown, site: Origin | undefined): AnyEffect {
    return this.masked((fiber, restore) =>
      this.enter(fiber, site, millisOf("Mutex.lockWithin", timeout), restore, (acquired) => {
        this.observe(fiber)
        if (acquired.abandoned) this.onTold()
        return effectModule().Effect.succeed(acquired)
      })
    )
  }

  /** A fiber that took it outside `withLock` may end without releasing it. */
  private observe(fiber: AnyFiber): void {
    if (this.stopObserving !== undefined) return
    const onEnd = () => this.abandon(fiber)
    fiber.addObserver(onEnd)
    this.stopObserving = () => fiber.removeObserver(onEnd)
  }

  private enter(
    owner: Owner,
    site: Origin | undefined,
    timeoutMillis: number,
    restore: Restore,
    next: (acquired: Acquired) => AnyEffect
  ): AnyEffect {
    if (this.enterFast(owner, site)) return next(CLEAN)
    const wait = this.request(Mode.Any, owner, site, timeoutMillis)
    return this.after(wait, timeoutMillis, restore, () => next(this.claim(wait, owner, site, timeoutMillis)))
  }

  private enterSync(site: Origin | undefined, timeoutMillis: number | undefined): Acquired {
    if (timeoutMillis !== undefined) checkMillis("Mutex.lockSync", timeoutMillis)
    if (this.enterFast(this.waits, site)) return CLEAN
    const acquired = this.block(site, timeoutMillis ?? FOREVER, true)
    this.onTold()
    return acquired
  }

  private block(site: Origin | undefined, timeoutMillis: number, cancellable: boolean): Acquired {
    const { waits, word } = this
    const { driver } = waits.thread
    // Most holds are far shorter than a turn in the queue. Once anyone has queued, this cannot succeed.
    const until = driver.now() + Math.min(driver.spinMillis, timeoutMillis)
    while (!word.isFrozen && driver.now() < until) if (this.enterFast(waits, site)) return CLEAN
    const wait = this.request(Mode.Any, waits, site, timeoutMillis)
    waits.block(wait, this.name, timeoutMillis, cancellable)
    return this.claim(wait, waits, site, timeoutMillis)
  }

  private tryEnter(owner: Owner, site: Origin | undefined): Acquired | undefined {
    if ((this.owner !== owner || this.kind === "recursive") && this.enterFast(owner, site)) return CLEAN
    const wait = this.request(Mode.Any, owner, site, 0)
    if (!wait.isGranted) return undefined
    const acquired = this.claim(wait, owner, site, 0)
    this.onTold()
    return acquired
  }

  private enterFast(owner: Owner, site: Origin | undefined): boolean {
    if (this.owner === owner) return this.reenter(owner)
    if (this.waits.halted || !this.word.tryTake()) return false
    this.own(owner, site)
    return true
  }

  private reenter(owner: Owner): boolean {
    if (this.kind === "normal") return false
    this.checkOwner(owner)
    if (this.kind === "errorChecking") throw this.alreadyHeld()
    this.depth++
    return true
  }

  private claim(wait: Wait, owner: Owner, site: Origin | undefined, timeoutMillis: number): Acquired {
    wait.keep()
    if (!wait.isGranted) throw new TimedOut({ resource: this.name, timeoutMillis, holder: this.describeHolder() })
    this.own(owner, site)
    this.untold = acquiredBy(wait).abandoned
    return acquiredBy(wait)
  }

  private own(owner: Owner, site: Origin | undefined): void {
    this.owner = owner
    this.depth = 1
    this.words[this.noteIndex] = this.fiberIdOf(owner)
    if (owner === this.waits) this.waits.heldBySyncCode++
    if (!this.recordsSite) return
    this.site = site
    this.words[this.noteIndex + 1] =
      (this.flavour & RECORDS_SITE) === 0 ? 0 : writeSite(this.words, describeOrigin(site))
    this.onRelease = this.noteHeld(owner, site)
  }

  /** The body of a `withLock` may have unlocked it already. */
  private leave(owner: Owner): void {
    if (this.owner === owner && --this.depth === 0) this.release("succeeded")
  }

  private release(how: Ending): void {
    const { onRelease, stopObserving, waits } = this
    const ending = this.untold ? "abandoned" : how
    this.untold = false
    if (this.owner === waits) waits.heldBySyncCode--
    this.owner = this.onRelease = this.stopObserving = undefined
    onRelease?.()
    stopObserving?.()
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
