/** The members of a Mutex, and of a Once, that are Effects. */

import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import * as Option from "effect/Option"
import { type AnyFiber, ownerOf } from "#twin/fibers.js"
import { settleRaces, trackStarts } from "#twin/races.js"
import type { Origin } from "../../backends/Watcher.js"
import { type Acquired, CLEAN, type Owner } from "../../mechanisms/sync/Lock.js"
import type { MutexObject } from "../../mechanisms/sync/MutexObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Wait } from "../../mechanisms/sync/Waits.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { suspend } from "../base/attempt.js"
import { type AnyLockOptions, afterTelling } from "./abandoned.js"
import { claimFor, Inheritance } from "./Inheritance.js"
import {
  type AnyEffect,
  act,
  afterWait,
  keepMasked,
  masked,
  millisOf,
  type Restore,
  releasing,
  type TimeoutOption,
  unlessInterrupted
} from "./operations.js"

type Site = Origin | undefined
type Next = (acquired: Acquired, hasWaited: boolean) => AnyEffect

const FOREVER = Number.POSITIVE_INFINITY

/** With `room`, it is taking the lock back after a condition wait. */
const enter = (
  mutex: MutexObject,
  owner: Owner,
  site: Site,
  timeoutMillis: number,
  restore: Restore,
  next: Next,
  room?: Wait
): AnyEffect => {
  if (mutex.enterFast(owner, site)) return next(CLEAN, false)

  // One that would wait for ever for what it has inherited does not know that it holds it: the taker forgot to unlock.
  if (timeoutMillis === FOREVER && mutex.follower?.isInherited) mutex.drop(owner, "abandoned")
  const wait = mutex.request(Mode.Any, owner, site, timeoutMillis, room)
  if (timeoutMillis === FOREVER) mutex.patientWaits.set(owner, wait)
  return afterWait(mutex, wait, timeoutMillis, site, restore, () =>
    next(mutex.claim(wait, owner, site, timeoutMillis), true)
  )
}

/** Keeps a lock that the fiber has taken outside `withLock`, unless it turns out to have lost a race. */
const keepBare =
  (mutex: MutexObject, fiber: AnyFiber, restore: Restore, toResult: (acquired: Acquired) => unknown): Next =>
  (acquired, hasWaited) =>
    unlessInterrupted(
      settleRaces(fiber, mutex.waits.thread.driver, hasWaited),
      restore,
      () => mutex.leave(ownerOf(fiber)),
      () => {
        mutex.follower ??= new Inheritance(mutex, fiber)
        if (acquired.abandoned) mutex.onTold()
        return Effect.succeed(toResult(acquired))
      }
    )

/** Call it from the member that the user called, whose fiber may be about to run the Effect in another. */
const bare = (mutex: MutexObject, take: (fiber: AnyFiber, restore: Restore) => AnyEffect): AnyEffect => {
  trackStarts()
  return masked(mutex, take)
}

const lock = (mutex: MutexObject, timeout: unknown, site: Site): AnyEffect =>
  bare(mutex, (fiber, restore) =>
    enter(
      mutex,
      ownerOf(fiber),
      site,
      millisOf("Mutex.lockWithin", timeout),
      restore,
      keepBare(mutex, fiber, restore, identity)
    )
  )

const holdAround = (
  mutex: MutexObject,
  timeout: unknown,
  site: Site,
  body: (acquired: Acquired) => AnyEffect
): AnyEffect =>
  masked(mutex, (fiber, restore) =>
    enter(mutex, ownerOf(fiber), site, millisOf("Mutex.withLock", timeout), restore, (acquired) =>
      releasing(restore(body(acquired)), () => mutex.leave(ownerOf(fiber)))
    )
  )

/** Lets go of the fiber's hold now, and gives the Effect that takes it back. That cannot be interrupted. */
export const pauseMutex = (mutex: MutexObject, fiber: AnyFiber, room: Wait): AnyEffect => {
  const hold = mutex.pause()
  const resume: Next = (acquired) => {
    mutex.resume(hold)
    if (hold.isFollowed) mutex.follower = new Inheritance(mutex, fiber)
    return Effect.succeed(acquired)
  }
  return suspend(() => enter(mutex, hold.owner, hold.site, FOREVER, keepMasked, resume, room))
}

export const mutexEffects: Members<"mutex"> = {
  get lock() {
    return lock(this, undefined, this.siteOfCall())
  },

  lockWithin(timeout: unknown) {
    return lock(this, timeout, this.siteOfCall())
  },

  get tryLock() {
    const site = this.siteOfCall()
    return bare(this, (fiber, restore) => {
      const acquired = this.tryEnter(ownerOf(fiber), site)
      return acquired === undefined ? Effect.succeedNone : keepBare(this, fiber, restore, Option.some)(acquired, false)
    })
  },

  get unlock() {
    return act(this, (fiber) => this.leave(this.checkOwner(claimFor(this, fiber))))
  },

  // A getter, so that it can be passed to `pipe`.
  get withLock() {
    return (effect: AnyEffect, options: AnyLockOptions) =>
      holdAround(this, options?.timeout, this.siteOfCall(), (acquired) =>
        afterTelling(this, acquired, options, effect, this.onTold)
      )
  }
}

export const onceEffects: Members<"once"> = {
  get isDone() {
    return act(this, () => this.done)
  },

  run(effect: AnyEffect, options: TimeoutOption) {
    const unlessDone = (rest: AnyEffect) => suspend(() => (this.done ? Effect.void : rest))
    // An interruption must not come between the success and the record of it.
    const attempt = Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(restore(effect), () => suspend(() => Effect.succeed(this.finish())))
    )
    return unlessDone(holdAround(this, options?.timeout, this.siteOfCall(), () => unlessDone(attempt)))
  }
}
