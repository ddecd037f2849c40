/** How the threads of a process hear of each other's renames. */
import { Buffer } from "node:buffer"
import { BroadcastChannel } from "node:worker_threads"
import type { Host } from "@effect-pal/core/backend/thread"

/** Messages come in order and none is dropped, so a thread has caught up when a ticket that it sent alone comes back. */
export const throughChannel =
  (name: string): Host["followRenames"] =>
  (hear) => {
    // A channel does not get its own messages.
    const [inbox, outbox] = [new BroadcastChannel(name), new BroadcastChannel(name)]
    const waiting = new Map<number, () => void>()

    inbox.onmessage = (event) => {
      const [ticket, hash] = (event as MessageEvent).data as [number, string?]
      if (hash !== undefined) return hear(hash, ticket)
      waiting.get(ticket)?.()
      waiting.delete(ticket)
    }
    return {
      tell: (hash, ticket) => outbox.postMessage([ticket, hash]),
      catchUp: (ticket) =>
        new Promise((resolve) => {
          waiting.set(ticket, resolve)
          outbox.postMessage([ticket])
        }),
      close() {
        inbox.close()
        outbox.close()
      }
    }
  }

/** A ring is the count of what was told, and then entries: a stamp, a ticket and a hash. */
const RING_ENTRIES = 65_536
const HASH_BYTES = 32
const ENTRY_WORDS = 2 + HASH_BYTES / 4
export const RING_BYTES: number = 4 * (1 + RING_ENTRIES * ENTRY_WORDS)

const entryAt = (number: number): number => 1 + (number & (RING_ENTRIES - 1)) * ENTRY_WORDS
/** Counts wrap around. */
const after = (number: number): number => (number + 1) | 0

/** For Deno, whose channels reorder messages, and drop those of a blocked thread in silence. A ring knows what it drops. */
export const throughRing =
  (ring: SharedArrayBuffer): Host["followRenames"] =>
  (hear, miss) => {
    const [words, bytes] = [new Int32Array(ring), Buffer.from(ring)]
    let unread = Atomics.load(words, 0)
    const hasDropped = (number: number) => (Atomics.load(words, 0) - number) >>> 0 > RING_ENTRIES

    return {
      tell(hash, ticket) {
        const number = Atomics.add(words, 0, 1)
        const entry = entryAt(number)
        words[entry + 1] = ticket
        bytes.write(hash, 4 * (entry + 2), "hex")
        Atomics.store(words, entry, after(number))
      },
      async catchUp() {
        const [first, end] = [unread, Atomics.load(words, 0)]
        for (let number = first; number !== end && !hasDropped(first); number = after(number)) {
          const entry = entryAt(number)
          // One that is half written is read next time. Its writer still has its claim, so no rename of that file is due.
          if (Atomics.load(words, entry) !== after(number)) continue
          const [ticket, hash] = [words[entry + 1], bytes.toString("hex", 4 * (entry + 2), 4 * (entry + ENTRY_WORDS))]
          if (!hasDropped(number)) hear(hash, ticket)
          if (unread === number) unread = after(number)
        }
        if (!hasDropped(first)) return
        unread = Atomics.load(words, 0)
        miss()
      },
      close() {}
    }
  }
