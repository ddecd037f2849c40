/** A reader-writer lock. Each hold is a link in the wait queues, so a dead thread's holds are found and released. */

import type { Origin } from "../../backends/Watcher.js"
import { type Acquired, acquiredBy, CLEAN, Lock, type Owner } from "./Lock.js"
import { Mode } from "./rules.js"
import { checkMillis, type Wait } from "./Waits.js"

export class RwLockObject extends Lock {
  /** What each owner on this thread holds or has asked for. */
  readonly modes: Map<Owner, number> = new Map()

  withReadLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    return this.guardSync(Mode.Read, this.siteOfCall(), timeoutMillis, body)
  }

  withWriteLockSync<A>(body: (acquired: Acquired) => A, timeoutMillis?: number): A {
    return this.guardSync(Mode.Write, this.siteOfCall(), timeoutMillis, body)
  }

  protected isHeldHere(): boolean {
    return this.modes.size > 0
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
  isNested(mode: number, owner: Owner): boolean {
    if (this.modes.has(owner) && mode === Mode.Write) throw this.alreadyHeld()
    return this.modes.has(owner)
  }

  ask(mode: number, owner: Owner, site: Origin | undefined, timeoutMillis: number): Wait {
    const wait = this.request(mode, owner, site, timeoutMillis)
    this.modes.set(owner, mode)
    return wait
  }

  /** Returns the way to release it. */
  claim(wait: Wait, owner: Owner, site: Origin | undefined, timeoutMillis: number): (untold?: boolean) => void {
    if (!wait.isGranted) this.keep(wait, timeoutMillis)
    const onRelease = this.noteHeld(owner, site)
    return (untold) => {
      onRelease?.()
      wait.giveBack(untold ? "unused" : "succeeded")
    }
  }
}
