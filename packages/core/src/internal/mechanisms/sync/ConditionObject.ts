/** A condition variable: an event that is only ever pulsed, and whose waiters queue before they let go of a lock. */
import { invalid } from "../base/check.js"
import type { Acquired, Lock, Owner, Pausable } from "./Lock.js"
import { Obj } from "./layout.js"
import { MutexObject } from "./MutexObject.js"
import { type RwHold, RwLockObject } from "./RwLockObject.js"
import { Mode, pulse } from "./rules.js"
import { SyncObject } from "./SyncObject.js"
import { checkMillis, type Wait, wouldHang } from "./Waits.js"

/** Gives what `owner` has of the lock. Throws unless it holds it. */
export const checkHeld = (operation: string, lock: unknown, owner: (lock: Lock) => Owner): MutexObject | RwHold => {
  if (lock instanceof RwLockObject) return lock.holdOf(owner(lock))
  if (!(lock instanceof MutexObject)) throw invalid(operation, "lock", "a Mutex or an RwLock", lock)
  lock.checkOwner(owner(lock))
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

  /** Like `keep`, once the lock is held again. News of a dead holder comes before a timeout, which would hide it. */
  conclude(wait: Wait, timeoutMillis: number, { abandoned }: Acquired): void {
    if (abandoned) wait.keep()
    else this.keep(wait, timeoutMillis)
  }

  waitSync(lock: Lock, timeout?: number): Acquired {
    const timeoutMillis = checkMillis("Condition.waitSync", timeout)
    const held: Pausable = checkHeld("Condition.waitSync", lock, ({ waits }) => waits)
    const obstacle = lock.whyNotRetaken()
    if (obstacle !== undefined) throw wouldHang(this.name, obstacle)

    const wait = this.waits.begin([this], Mode.Any, true)
    const paused = held.pause()
    try {
      let acquired: Acquired
      try {
        this.waits.block(wait, this.name, timeoutMillis)
      } finally {
        acquired = held.resumeSync(paused)
      }
      this.conclude(wait, timeoutMillis, acquired)
      held.onTold()
      return acquired
    } finally {
      wait.giveBack("unused")
    }
  }
}
