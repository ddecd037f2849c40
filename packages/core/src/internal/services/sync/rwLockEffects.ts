/** The members of a RwLock that are Effects. */

import * as Effect from "effect/Effect"
import { ownerOf } from "../../effect3/fibers.js"
import { acquiredBy } from "../../mechanisms/sync/Lock.js"
import type { RwLockObject } from "../../mechanisms/sync/RwLockObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { suspend } from "../base/attempt.js"
import { type AnyLockOptions, afterTelling } from "./abandoned.js"
import { type AnyEffect, afterWait, masked, millisOf, releasing } from "./operations.js"

/** With `whenBusy`, that runs if the lock is not granted in time. Call it from the function that the user called. */
const holdAround = (
  lock: RwLockObject,
  mode: number,
  effect: AnyEffect,
  options: AnyLockOptions,
  whenBusy?: AnyEffect
): AnyEffect => {
  const site = lock.siteOfCall()
  return masked(lock, (fiber, restore) => {
    const owner = ownerOf(fiber)
    const timeoutMillis = millisOf("RwLock", options?.timeout)
    if (lock.modes.has(owner) && mode === Mode.Write && whenBusy !== undefined) return whenBusy
    if (lock.isNested(mode, owner)) return restore(effect)

    const wait = lock.ask(mode, owner, site, timeoutMillis)
    const onDecided = () => {
      if (!wait.isGranted && whenBusy !== undefined) return whenBusy

      const release = lock.claim(wait, owner, site, timeoutMillis)
      const acquired = acquiredBy(wait)
      let untold = acquired.abandoned
      const body = afterTelling(lock, acquired, options, effect, () => {
        untold = false
      })
      return releasing(restore(body), () => release(untold))
    }

    const held = suspend(() => afterWait(lock, wait, timeoutMillis, site, restore, onDecided))
    return releasing(held, () => lock.modes.delete(owner))
  })
}

const withLock = (lock: RwLockObject, mode: number) => (effect: AnyEffect, options: AnyLockOptions) =>
  holdAround(lock, mode, effect, options)

const tryWithLock = (lock: RwLockObject, mode: number) => (effect: AnyEffect, options: AnyLockOptions) =>
  holdAround(lock, mode, Effect.asSome(effect), { ...options, timeout: 0 }, Effect.succeedNone)

// Getters, so that each can be passed to `pipe`.
export const rwLockEffects: Members<RwLockObject> = {
  get withReadLock() {
    return withLock(this, Mode.Read)
  },
  get withWriteLock() {
    return withLock(this, Mode.Write)
  },
  get tryWithReadLock() {
    return tryWithLock(this, Mode.Read)
  },
  get tryWithWriteLock() {
    return tryWithLock(this, Mode.Write)
  }
}
