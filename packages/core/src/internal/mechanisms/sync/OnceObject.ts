/** Runs something once. It is an error-checking mutex whose `Count` says that a run has succeeded. */
import { checkFunction } from "../base/check.js"
import { Obj } from "./layout.js"
import { MutexObject } from "./MutexObject.js"

export class OnceObject extends MutexObject {
  runSync(body: () => void, timeoutMillis?: number): void {
    checkFunction("Once.runSync", "body", body)
    if (this.done) return
    this.withLockSync(() => {
      if (this.done) return
      body()
      this.finish()
    }, timeoutMillis)
  }

  get done(): boolean {
    return this.waits.queues.read(this, Obj.Count) === 1
  }

  finish(): void {
    this.waits.queues.update(this, Obj.Count, () => 1)
  }
}
