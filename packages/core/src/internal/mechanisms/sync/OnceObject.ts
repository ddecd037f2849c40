/** Runs something once. It is an error-checking mutex whose `Count` says that a run has succeeded. */
import { effectModule } from "../worker/effectBridge.js"
import { Obj } from "./layout.js"
import { MutexObject } from "./MutexObject.js"
import type { AnyEffect } from "./SyncObject.js"

export class OnceObject extends MutexObject {
  get isDone(): AnyEffect {
    return this.act(() => this.done)
  }

  run(effect: AnyEffect, options?: { readonly timeout?: unknown }): AnyEffect {
    const { Effect, suspend } = effectModule()
    const unlessDone = (rest: AnyEffect) => suspend(() => (this.done ? Effect.void : rest))
    // An interruption must not come between the success and the record of it.
    const attempt = Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(restore(effect), () => suspend(() => Effect.succeed(this.finish())))
    )
    return unlessDone(this.guard(options?.timeout, this.siteOfCall(), () => unlessDone(attempt)))
  }

  runSync(body: () => void, timeoutMillis?: number): void {
    if (this.done) return
    this.withLockSync(() => {
      if (this.done) return
      body()
      this.finish()
    }, timeoutMillis)
  }

  private get done(): boolean {
    return this.waits.queues.read(this, Obj.Count) === 1
  }

  private finish(): void {
    this.waits.queues.update(this, Obj.Count, () => 1)
  }
}
