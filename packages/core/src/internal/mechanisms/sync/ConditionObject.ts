/** A condition variable: an event that is only ever pulsed, and whose waiters queue before they let go of a lock. */
import { invalid } from "../base/check.js"
import type { Acquired, Lock, Owner, Pausable } from "./Lock.js"
import { Obj } from "./layout.js"
import { MutexObject } from "./MutexObject.js"
import { type RwHold, RwLockObject } from "./RwLockObject.js"
import { Mode, pulse } from "./rules.js"
import { SyncObject } from "./SyncObject.js"
import { checkMillis, type Wait, wouldHang } from "./Waits.js"

export const checkLock = (operation: string, lock: unknown): MutexObject | RwLockObject => {
  if (lock instanceof MutexObject || lock instanceof RwLockObject) return lock
  throw invalid(operation, "lock", "a Mutex or an RwLock", lock)
}

/** Gives what `owner` has of the lock. Throws unless it holds it. */
export const checkHeld = (lock: MutexObject | RwLockObject, owner: Owner): MutexObject | RwHold => {
  if (lock instanceof RwLockObject) return lock.holdOf(owner)
  lock.checkOwner(owner)
  return lock
}

export class ConditionObject extends SyncObject {
  signalSync(): void {
    this.note("signals")
    this.waits.queues.update(this, Obj.State, () => pulse("one"))
  }

  broadcastSync(): void {
    this.note("broadcasts")
    this.waits.queues.update(this, Obj.State, () => pulse("all"))
  }

  /**
   * Call before letting go of the lock, so that no signal falls in between, and so that the limit of waits is met now
   * or not at all: `room` is for the wait to take the lock back. Give both back at the end.
   */
  enqueue(lock: Lock): { readonly wait: Wait; readonly room: Wait } {
    const room = lock.waits.reserve(lock)
    try {
      return { wait: this.waits.begin([this], Mode.Any, true), room }
    } catch (thrown) {
      room.giveBack("unused")
      throw thrown
    }
  }

  /** Like `keep`, once the lock is held again. News of a dead holder comes before a timeout, which would hide it. */
  conclude(wait: Wait, timeoutMillis: number, { abandoned }: Acquired): void {
    if (abandoned) wait.keep()
    else this.keep(wait, timeoutMillis)
  }

  waitSync(given: unknown, timeout?: number): Acquired {
    const timeoutMillis = checkMillis("Condition.waitSync", timeout)
    const lock = checkLock("Condition.waitSync", given)
    const held: Pausable = checkHeld(lock, lock.waits)
    const obstacle = lock.whyNotRetaken()
    if (obstacle !== undefined) throw wouldHang(this.name, obstacle)

    const { room, wait } = this.enqueue(lock)
    const paused = held.pause()
    try {
      let acquired: Acquired
      try {
        this.waits.block(wait, this.name, timeoutMillis)
      } finally {
        acquired = held.resumeSync(paused, room)
      }
      this.conclude(wait, timeoutMillis, acquired)
      held.onTold()
      return acquired
    } finally {
      wait.giveBack("unused")
      room.giveBack("unused")
    }
  }
}
