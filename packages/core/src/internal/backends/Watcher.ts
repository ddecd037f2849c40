/** What the testkit is told of a heap's users, so that it can name leaks, stray writes and deadlocks. */

/** A stack that is put into words only if it is read. */
export interface Origin {
  readonly stack?: string
}

/** A block, or what stands for it on another thread, which has the same address. */
export interface WatchedBlock {
  readonly segment: { readonly descriptor: { readonly id: number } } | undefined
  readonly offset: number
}

export interface Watcher {
  /** Throws to make an allocation fail. */
  allocating(): void
  /** Something was made that `owner`, a Scope, must end. */
  opened(what: string, origin: Origin | undefined, owner: object, isLive: () => boolean): void
  /** These bytes must not change until `freed` is told of their block. */
  sealed(block: WatchedBlock, bytes: Uint8Array, origin: Origin | undefined): void
  /** A block or a handle made a copy of its bytes, which must not change until `freed` is told of it. */
  copied(blockOrHandle: object, bytes: Uint8Array, block: WatchedBlock): void
  freed(blockOrHandle: object): void
  /** `owner` has taken a lock. Returns the way to say that it has released it. `isDead` says if its thread was killed. */
  holding(lock: WatchedLock, owner: string, origin: Origin | undefined, isDead: () => boolean): () => void
  /** `owner` waits for a lock with no timeout, for as long as `isWaiting` says. Throws if that is a deadlock. */
  waiting(lock: WatchedLock, owner: string, origin: Origin | undefined, isWaiting: () => boolean): void
}

export interface WatchedLock {
  readonly id: number
  readonly name: string
}
