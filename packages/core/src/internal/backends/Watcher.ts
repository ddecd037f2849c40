/** What the testkit is told of a heap's users, so that it can name leaks, stray writes, deadlocks and hangs. */

/** A stack that is put into words only if it is read. */
export interface Origin {
  readonly stack?: string
}

/** A block, or what stands for it on another thread, which has the same address. */
export interface WatchedBlock {
  readonly segment: { readonly descriptor: { readonly id: number } } | undefined
  readonly offset: number
}

/** Takes down what the running fiber or thread does, in words. */
export interface Timeline {
  note(action: string, subject: string, detail?: string): void
  noteBytes(action: string, subject: string, bytes: Uint8Array): void
  /** Puts what the callback does down to whoever is running now, and not to whoever calls it. */
  bind<A>(callback: (value: A) => void): (value: A) => void
}

export interface Watcher {
  /** Only while a run that failed is replayed. */
  readonly timeline: Timeline | undefined
  /** The running fiber starts to wait. `abort` ends a wait that cannot be interrupted. Returns the way to say that it has ended. */
  blocked(what: string, origin: Origin | undefined, abort?: (defect: Error) => void): (() => void) | undefined
  /** Throws to make an allocation fail. */
  allocating(): void
  /** Something was made that `owner`, a Scope, must end. */
  opened(what: string, origin: Origin | undefined, owner: object, isLive: () => boolean): void
  /** These bytes must not change until `freed` is told of their block. */
  sealed(block: WatchedBlock, bytes: Uint8Array, origin: Origin | undefined): void
  /** A block or a handle made a copy of its bytes, which must not change until `freed` is told of it. */
  copied(blockOrHandle: object, bytes: Uint8Array, block: WatchedBlock): void
  /** These bytes are in the value of a Shared, and must not change until `freed` is told of its segment. */
  decoded(segment: object, bytes: Uint8Array): void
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
