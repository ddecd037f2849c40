/** What the testkit is told of a heap's users, so that it can name leaks and deadlocks. */
export interface Watcher {
  /** `owner` has taken a lock. Returns the way to say that it has released it. `isDead` says if its thread was killed. */
  holding(lock: WatchedLock, owner: string, site: string | undefined, isDead: () => boolean): () => void
  /** `owner` waits for a lock with no timeout, for as long as `isWaiting` says. Throws if that is a deadlock. */
  waiting(lock: WatchedLock, owner: string, site: string | undefined, isWaiting: () => boolean): void
}

export interface WatchedLock {
  readonly id: number
  readonly name: string
}
