import type * as NodePal from "@effect-pal/node/NodePal"

/** `argon2` hashes on libuv's four threads, which files and DNS need too, so the pool takes two of them. */
const THREADS = 2

export const POOL: NodePal.Options & Readonly<Record<"minThreads" | "maxThreads" | "maxQueued", number>> = {
  minThreads: THREADS,
  maxThreads: THREADS,
  // About what the threads can do within a request's timeout. More would only time out.
  maxQueued: 64,
  // Longer than any hash, so that one whose client has left costs no thread.
  gracePeriod: "5 seconds",
  closeMode: "drain",
  drainTimeout: "10 seconds",
  metrics: "hashing"
}
