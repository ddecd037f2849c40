/** What the testkit is told of a heap's users, so that it can name leaks, stray writes and deadlocks. */
import type { Origin } from "../origin.js"

export interface Watcher {
  /** Throws to make an allocation fail. */
  allocating(): void
  /** Something was made that `owner`, a Scope, must end. */
  opened(what: string, origin: Origin | undefined, owner: object, isLive: () => boolean): void
  /** These bytes must not change until `freed` is told of their block. */
  sealed(block: object, bytes: Uint8Array, origin: Origin | undefined): void
  freed(block: object): void
  /** `owner` has taken a lock. Returns the way to say that it has released it. `isDead` says if its thread was killed. */
  holding(lock: WatchedLock, owner: string, origin: Origin | undefined, isDead: () => boolean): () => void
  /** `owner` waits for a lock with no timeout, for as long as `isWaiting` says. Throws if that is a deadlock. */
  waiting(lock: WatchedLock, owner: string, origin: Origin | undefined, isWaiting: () => boolean): void
}

export interface WatchedLock {
  readonly id: number
  readonly name: string
}
