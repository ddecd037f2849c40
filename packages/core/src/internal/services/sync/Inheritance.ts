/**
 * Follows a mutex that was taken outside `withLock` from one fiber to the next. A timeout, a race or `Effect.all` takes
 * it in a fiber of its own, which ends at once, and then it is the caller's.
 *
 *   the holder                              so the mutex
 *   failed or was interrupted               is abandoned
 *   succeeded, and lost a race              is released
 *   succeeded, and was started by a fiber   passes to that one, or is abandoned if that one is waiting for it
 *   succeeded, and no starter is known      passes to the task's plain code, from which any fiber may claim it
 */
import { type AnyFiber, observeEnd, ownerOf } from "#twin/fibers.js"
import { endingOf, startersOf } from "#twin/races.js"
import type { Owner } from "../../mechanisms/sync/Lock.js"
import type { Follower, MutexObject } from "../../mechanisms/sync/MutexObject.js"
import type { Starters } from "../../mechanisms/sync/Starter.js"
import type { RunningTask } from "../../mechanisms/sync/Waits.js"

export class Inheritance implements Follower {
  stop: () => void
  /** Read at the start, since a fiber that has ended is forgotten. */
  private readonly heirs: Starters<AnyFiber>
  private readonly task: RunningTask | undefined
  private passes = 0

  constructor(
    private readonly mutex: MutexObject,
    private holder: AnyFiber
  ) {
    this.heirs = startersOf(holder)
    this.task = mutex.waits.thread.task()
    this.stop = observeEnd(holder, this.catchUp)
  }

  get isInherited(): boolean {
    return this.passes > 0
  }

  get isUnclaimed(): boolean {
    return this.passes > this.heirs.running.length
  }

  readonly catchUp = (): void => {
    const { heirs, holder: before, mutex, task } = this
    while (mutex.follower === this && !this.isUnclaimed) {
      const heir: AnyFiber | undefined = heirs.running[this.passes]
      const ending = endingOf(this.holder, heir)
      if (ending === undefined) {
        if (this.holder !== before) this.stop = observeEnd(this.holder, this.catchUp)
        return
      }

      const hasNoTaker = heir === undefined ? heirs.hasFailed || task?.hasEnded : mutex.isWantedBy(ownerOf(heir))
      if (ending === "unwanted") mutex.drop(ownerOf(this.holder), "succeeded")
      else if (ending === "failed" || hasNoTaker) mutex.drop(ownerOf(this.holder), "abandoned")
      else {
        this.passes++
        this.holder = heir ?? this.holder
        mutex.passTo(heir === undefined ? mutex.waits : ownerOf(heir), task)
      }
    }
  }
}

/** Call before a fiber acts as the holder, which it may have become. */
export const claimFor = (mutex: MutexObject, fiber: AnyFiber): Owner => {
  const owner = ownerOf(fiber)
  if (mutex.isHeldBy(owner)) return owner

  mutex.follower?.catchUp()
  if (mutex.follower?.isUnclaimed) {
    mutex.follower.stop()
    mutex.passTo(owner, undefined)
    mutex.follower = new Inheritance(mutex, fiber)
  }
  return owner
}
