/** A condition variable: an event that is only ever pulsed, and whose waiters queue before they let go of a mutex. */
import { invalid } from "../base/check.js"
import type { Acquired, Owner } from "./Lock.js"
import { Obj } from "./layout.js"
import { MutexObject } from "./MutexObject.js"
import { Mode, pulse } from "./rules.js"
import { SyncObject } from "./SyncObject.js"
import { checkMillis, wouldHang } from "./Waits.js"

export const checkHeld = (operation: string, mutex: unknown, owner: (mutex: MutexObject) => Owner): MutexObject => {
  if (!(mutex instanceof MutexObject)) throw invalid(operation, "mutex", "a Mutex", mutex)
  mutex.checkOwner(owner(mutex))
  return mutex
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

  waitSync(held: unknown, timeout?: number): Acquired {
    const timeoutMillis = checkMillis("Condition.waitSync", timeout)
    const mutex = checkHeld("Condition.waitSync", held, ({ waits }) => waits)
    if (mutex.waits.isAwaited(mutex))
      throw wouldHang(this.name, `a fiber of this same thread is next in line for ${mutex.name}`)
    const wait = this.waits.begin([this], Mode.Any, true)
    const hold = mutex.pause()
    try {
      let acquired: Acquired
      try {
        this.waits.block(wait, this.name, timeoutMillis)
      } finally {
        acquired = mutex.resumeSync(hold)
      }
      this.keep(wait, timeoutMillis)
      mutex.onTold()
      return acquired
    } finally {
      wait.giveBack("unused")
    }
  }
}
