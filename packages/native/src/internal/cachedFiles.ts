/**
 * Reads and inspects files on the event loop where the kernel's caches have the answer. Only a plain success is ever given,
 * or that a path names nothing. Undefined means that the caller must make the ordinary call, which also finds any error.
 */
import { type CachedCalls, loadAddon, Miss } from "./addon.js"
import { budget, MAX_INLINE_BYTES } from "./InlineBudget.js"
import { whyOnlyNode } from "./onlyNode.js"

export const MISSING: unique symbol = Symbol()

export type Answer<A> = A | typeof MISSING | undefined
/** It is a promise if this turn's budget is spent, or if a thread does the work. That never rejects. */
export type Eventual<A> = Answer<A> | Promise<Answer<A>>

/** Where each field of `os::cached::Status` is. A time is two words: seconds, and nanoseconds. */
export const Field = {
  Mode: 0,
  Device: 1,
  Inode: 2,
  Links: 3,
  Uid: 4,
  Gid: 5,
  SpecialDevice: 6,
  Size: 7,
  BlockSize: 8,
  Blocks: 9,
  Modified: 10,
  Accessed: 12,
  Born: 14
} as const
const STATUS_WORDS = 16

/** The addon must have loaded. */
export const whyNoCache = (): string | undefined =>
  whyOnlyNode() ?? (loadAddon().cached.isAvailable() ? undefined : "It needs Linux 5.12 or later, with openat2 allowed")

/** Runs `call` now, or in the first turn of the event loop that has time for it. Those that wait keep their order. */
const inTurn = <A>(call: () => Eventual<A>): Eventual<A> => {
  if (budget.allows(0)) return call()

  return new Promise((resolve) => {
    const retry = () => (budget.allows(0) ? resolve(call()) : budget.next(retry))
    budget.next(retry)
  })
}

const missed = (result: number): typeof MISSING | undefined => (result === Miss.Missing ? MISSING : undefined)

/** Kept by a caller whose files are its own and lie together. Once one has proved local, the next is opened unseen. */
interface Trust {
  isLocal: boolean
}

/** Each `take` is lent its argument until it returns, and must not throw. */
export class CachedFiles {
  /** Only the pages that have been read into take memory. */
  private readonly scratch = Buffer.allocUnsafeSlow(MAX_INLINE_BYTES)
  private readonly status = new BigUint64Array(new ArrayBuffer(STATUS_WORDS * 8))
  private readonly statusBytes = new Uint8Array(this.status.buffer)
  private readonly scratchMemory = this.scratch.buffer

  constructor(private readonly calls: CachedCalls) {}

  exists(path: string): Eventual<true> {
    return inTurn(() => {
      const result = this.calls.exists(path)
      return result === 0 || missed(result)
    })
  }

  stat<A>(path: string, follow: boolean, take: (status: BigUint64Array) => A): Eventual<A> {
    return inTurn(() => {
      const result = this.calls.stat(path, follow, this.statusBytes)
      return result === 0 ? take(this.status) : missed(result)
    })
  }

  /** A small file that cannot be read now is read in one trip to libuv's threads, where Node makes four. */
  readFile<A>(path: string, take: (bytes: Uint8Array) => A, trust?: Trust): Eventual<A> {
    return inTurn<A>(() => {
      const result = this.readToScratch(path, trust)
      if (result >= 0) return take(new Uint8Array(this.scratchMemory, 0, result))
      if (result !== Miss.WouldWait) return missed(result)

      // Under Jest the addon's own promise is of another realm, and no instance of this `Promise`.
      const waited = Promise.resolve(this.calls.readFileWaiting(path, MAX_INLINE_BYTES))
      return waited.then((bytes) => (typeof bytes === "number" ? undefined : take(bytes)))
    })
  }

  /** Gives a count of bytes, or a `Miss`. After `Declined`, no later read of that file is likely to succeed. */
  readRange(fd: number, target: Uint8Array, position: bigint): number {
    return this.calls.readRange(fd, target, position)
  }

  startsCached(fd: number): boolean {
    return this.calls.readRange(fd, this.scratch.subarray(0, 1), 0) >= 0
  }

  private readToScratch(path: string, trust: Trust | undefined): number {
    const result = this.calls.readFile(path, this.scratch, trust?.isLocal ?? false)
    if (trust !== undefined && result !== Miss.Missing) trust.isLocal = result >= 0
    if (result > 0) budget.charge(result)
    return result
  }
}

let shared: { readonly files: CachedFiles | undefined } | undefined

/** This thread's, or undefined where `whyNoCache` has a reason. */
export const cachedFiles = (): CachedFiles | undefined => {
  shared ??= { files: whyNoCache() === undefined ? new CachedFiles(loadAddon().cached) : undefined }
  return shared.files
}
