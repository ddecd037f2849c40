/** The members of a Mutex, and of a Once, that are Effects. */

import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Origin } from "../../backends/Watcher.js"
import { type AnyFiber, observeEnd, ownerOf } from "../../effect3/fibers.js"
import { type Acquired, CLEAN } from "../../mechanisms/sync/Lock.js"
import type { MutexObject } from "../../mechanisms/sync/MutexObject.js"
import type { OnceObject } from "../../mechanisms/sync/OnceObject.js"
import { Mode } from "../../mechanisms/sync/rules.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import { suspend } from "../base/attempt.js"
import { type AnyLockOptions, afterTelling } from "./abandoned.js"
import {
  type AnyEffect,
  act,
  afterWait,
  keepMasked,
  masked,
  millisOf,
  type Restore,
  releasing,
  type TimeoutOption
} from "./operations.js"

type Site = Origin | undefined
type Next = (acquired: Acquired) => AnyEffect

const enter = (
  mutex: MutexObject,
  fiber: AnyFiber,
  site: Site,
  timeoutMillis: number,
  restore: Restore,
  next: Next
): AnyEffect => {
  const owner = ownerOf(fiber)
  if (mutex.enterFast(owner, site)) return next(CLEAN)

  const wait = mutex.request(Mode.Any, owner, site, timeoutMillis)
  return afterWait(mutex, wait, timeoutMillis, site, restore, () => next(mutex.claim(wait, owner, site, timeoutMillis)))
}

/** A fiber that took it outside `withLock` may end without releasing it. */
const abandonAtEnd = (mutex: MutexObject, fiber: AnyFiber): void =>
  mutex.observeOwner(() => observeEnd(fiber, () => mutex.abandon(ownerOf(fiber))))

const lock = (mutex: MutexObject, timeout: unknown, site: Site): AnyEffect =>
  masked(mutex, (fiber, restore) =>
    enter(mutex, fiber, site, millisOf("Mutex.lockWithin", timeout), restore, (acquired) => {
      abandonAtEnd(mutex, fiber)
      if (acquired.abandoned) mutex.onTold()
      return Effect.succeed(acquired)
    })
  )

const holdAround = (mutex: MutexObject, timeout: unknown, site: Site, body: Next): AnyEffect =>
  masked(mutex, (fiber, restore) =>
    enter(mutex, fiber, site, millisOf("Mutex.withLock", timeout), restore, (acquired) =>
      releasing(restore(body(acquired)), () => mutex.leave(ownerOf(fiber)))
    )
  )

/** Lets go of the fiber's hold now, and gives the Effect that takes it back. That cannot be interrupted. */
export const pauseMutex = (mutex: MutexObject, fiber: AnyFiber): AnyEffect => {
  const hold = mutex.pause()
  return suspend(() =>
    enter(mutex, fiber, hold.site, Number.POSITIVE_INFINITY, keepMasked, (acquired) => {
      mutex.resume(hold)
      if (hold.observed) abandonAtEnd(mutex, fiber)
      return Effect.succeed(acquired)
    })
  )
}

export const mutexEffects: Members<MutexObject> = {
  get lock() {
    return lock(this, undefined, this.siteOfCall())
  },

  lockWithin(timeout: unknown) {
    return lock(this, timeout, this.siteOfCall())
  },

  get tryLock() {
    const site = this.siteOfCall()
    return act(this, (fiber) => {
      const acquired = this.tryEnter(ownerOf(fiber), site)
      if (acquired !== undefined) abandonAtEnd(this, fiber)
      return Option.fromNullable(acquired)
    })
  },

  get unlock() {
    return act(this, (fiber) => this.leave(this.checkOwner(ownerOf(fiber))))
  },

  // A getter, so that it can be passed to `pipe`.
  get withLock() {
    return (effect: AnyEffect, options: AnyLockOptions) =>
      holdAround(this, options?.timeout, this.siteOfCall(), (acquired) =>
        afterTelling(this, acquired, options, effect, this.onTold)
      )
  }
}

export const onceEffects: Members<OnceObject> = {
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
