/** A reader-writer lock. Each hold is a link in the wait queues, so a dead thread's holds are found and released. */

import type { Origin } from "../base/origin.js"
import { effectModule } from "../worker/effectBridge.js"
import { type Acquired, acquiredBy, CLEAN, Lock, type LockOptions, type Owner } from "./Lock.js"
import { Mode } from "./rules.js"
import { type AnyEffect, millisOf, releasing } from "./SyncObject.js"
import { checkMillis, type Wait } from "./Waits.js"

export class RwLockObject extends Lock {
  /** What each owner on this thread holds or has asked for. */
  private readonly modes = new Map<Owner, number>()

  readonly withReadLock = (effect: AnyEffect, options?: LockOptions): AnyEffect =>
    this.guard(Mode.Read, this.siteOfCall(), options, effect, undefined)

  readonly withWriteLock = (effect: AnyEffect, options?: LockOptions): AnyEffect =>
    this.guard(Mode.Write, this.siteOfCall(), options, effect, undefined)

  readonly tryWithReadLock = (effect: AnyEffect, options?: LockOptions): AnyEffect =>
    this.tryGuard(Mode.Read, this.siteOfCall(), options, effect)

  readonly tryWithWriteLock = (effect: AnyEffect, options?: LockOptions): AnyEffect =>
    this.tryGuard(Mode.Write, this.siteOfCall(), options, effect)

  withReadLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    return this.guardSync(Mode.Read, this.siteOfCall(), timeoutMillis, body)
  }

  withWriteLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    return this.guardSync(Mode.Write, this.siteOfCall(), timeoutMillis, body)
  }

  protected isHeldHere(): boolean {
    return this.modes.size > 0
  }

  private tryGuard(mode: number, site: Origin | undefined, options: LockOptions | undefined, effect: AnyEffect) {
    const { Effect } = effectModule()
    return this.guard(mode, site, { ...options, timeout: 0 }, Effect.asSome(effect), Effect.succeedNone)
  }

  private guard(
    mode: number,
    site: Origin | undefined,
    options: LockOptions | undefined,
    effect: AnyEffect,
    whenBusy: AnyEffect | undefined
  ): AnyEffect {
    return this.masked((fiber, restore) => {
      const timeoutMillis = millisOf("RwLock", options?.timeout)
      if (this.modes.has(fiber) && mode === Mode.Write && whenBusy !== undefined) return whenBusy
      if (this.isNested(mode, fiber)) return restore(effect)
      const wait = this.ask(mode, fiber, site, timeoutMillis)
      const held = () =>
        this.after(wait, timeoutMillis, restore, () => {
          if (!wait.isGranted && whenBusy !== undefined) return whenBusy
          const release = this.claim(wait, fiber, site, timeoutMillis)
          let untold = acquiredBy(wait).abandoned
          const onTold = () => {
            untold = false
          }
          return releasing(restore(this.told(acquiredBy(wait), options, effect, onTold)), () => release(untold))
        })
      return releasing(effectModule().suspend(held), () => this.modes.delete(fiber))
    })
  }

  private guardSync<A>(mode: number, site: Origin | undefined, timeout: unknown, body: (acquired: Acquired) => A): A {
    const { waits } = this
    const timeoutMillis = checkMillis("RwLock", timeout)
    if (this.isNested(mode, waits)) return body(CLEAN)
    const wait = this.ask(mode, waits, site, timeoutMillis)
    let release: (() => void) | undefined
    try {
      waits.block(wait, this.name, timeoutMillis)
      release = this.claim(wait, waits, site, timeoutMillis)
      return body(acquiredBy(wait))
    } finally {
      this.modes.delete(waits)
      release?.()
    }
  }

  /** An owner that queued for a second hold could wait for a writer that waits for its first. */
  private isNested(mode: number, owner: Owner): boolean {
    if (this.modes.has(owner) && mode === Mode.Write) throw this.alreadyHeld()
    return this.modes.has(owner)
  }

  private ask(mode: number, owner: Owner, site: Origin | undefined, timeoutMillis: number): Wait {
    const wait = this.request(mode, owner, site, timeoutMillis)
    this.modes.set(owner, mode)
    return wait
  }

  /** Returns the way to release it. */
  private claim(wait: Wait, owner: Owner, site: Origin | undefined, timeoutMillis: number): (untold?: boolean) => void {
    if (!wait.isGranted) this.keep(wait, timeoutMillis)
    const onRelease = this.noteHeld(owner, site)
    return (untold) => {
      onRelease?.()
      wait.giveBack(untold ? "unused" : "succeeded")
    }
  }
}
