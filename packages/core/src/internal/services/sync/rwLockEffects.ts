/** The members of a RwLock that are Effects. */

import * as Effect from "effect/Effect"
import { ownerOf } from "#twin/fibers.js"
import { RwHold, type RwLockObject } from "../../mechanisms/sync/RwLockObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Wait } from "../../mechanisms/sync/Waits.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { suspend } from "../base/attempt.js"
import { type AnyLockOptions, afterTelling } from "./abandoned.js"
import { type AnyEffect, afterWait, keepMasked, masked, millisOf, releasing } from "./operations.js"

const FOREVER = Number.POSITIVE_INFINITY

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
    if (lock.holds.has(owner) && mode === Mode.Write && whenBusy !== undefined) return whenBusy
    if (lock.isNested(mode, owner)) return restore(effect)

    const hold = new RwHold(lock, mode, owner, site)
    const wait = hold.ask(timeoutMillis)
    const onDecided = () => {
      if (!wait.isGranted && whenBusy !== undefined) return whenBusy
      return restore(afterTelling(lock, hold.claim(wait, timeoutMillis), options, effect, hold.onTold))
    }

    const held = suspend(() => afterWait(lock, wait, timeoutMillis, site, restore, onDecided))
    return releasing(held, () => hold.release())
  })
}

/** Lets go of a hold now, and gives the Effect that takes it back. That cannot be interrupted. */
export const pauseRwLock = (hold: RwHold, room: Wait): AnyEffect => {
  hold.pause()
  return suspend(() => {
    const wait = hold.ask(FOREVER, room)
    return afterWait(hold.lock, wait, FOREVER, hold.site, keepMasked, () => Effect.succeed(hold.claim(wait, FOREVER)))
  })
}

const withLock = (lock: RwLockObject, mode: number) => (effect: AnyEffect, options: AnyLockOptions) =>
  holdAround(lock, mode, effect, options)

const tryWithLock = (lock: RwLockObject, mode: number) => (effect: AnyEffect, options: AnyLockOptions) =>
  holdAround(lock, mode, Effect.asSome(effect), { ...options, timeout: 0 }, Effect.succeedNone)

// Getters, so that each can be passed to `pipe`.
export const rwLockEffects: Members<"rwLock"> = {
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
