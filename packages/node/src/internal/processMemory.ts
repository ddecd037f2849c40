/** What a thread shares with all that it starts, and so with the whole process when the main thread makes it. */
import { BroadcastChannel, getEnvironmentData, setEnvironmentData, threadId } from "node:worker_threads"
import { type Host, PROCESS_MEMORY_BYTES } from "@effect-pal/core/backend/thread"
import { RUNTIME } from "./runtime.js"

/** Several releases may be loaded in one process, so a new layout needs a new number. */
const KEY = "effect-pal: process memory 2"

interface Shared {
  readonly memory: SharedArrayBuffer
  /** Tickets from one memory mean nothing beside those from another, so each has a channel of its own. */
  readonly channel: string
}

const inheritOrMake = (): Shared => {
  const inherited = getEnvironmentData(KEY) as Shared | undefined
  if (inherited !== undefined) return inherited

  const made = { memory: new SharedArrayBuffer(PROCESS_MEMORY_BYTES), channel: `${KEY}, of thread ${threadId}` }
  setEnvironmentData(KEY, made)
  return made
}

/** It is made as the module loads, which is before any thread of ours starts. Pages that are never touched cost nothing. */
const shared = inheritOrMake()

export const processMemory: Host["processMemory"] = () => shared.memory

/** On Deno, a channel is broken if it opens just after a thread's last one has closed. So one stays open there. */
let keptOpen: BroadcastChannel | undefined

/** Messages come in order, so a thread has caught up when a ticket that it sent alone comes back. */
export const followRenames: Host["followRenames"] = (hear) => {
  if (RUNTIME === "Deno" && keptOpen === undefined) {
    keptOpen = new BroadcastChannel(KEY)
    keptOpen.unref()
  }

  // A channel does not get its own messages.
  const [inbox, outbox] = [new BroadcastChannel(shared.channel), new BroadcastChannel(shared.channel)]
  const waiting = new Map<number, () => void>()

  inbox.onmessage = (event) => {
    const [ticket, file] = (event as MessageEvent).data as [number, string?]
    if (file !== undefined) return hear(file, ticket)
    waiting.get(ticket)?.()
    waiting.delete(ticket)
  }
  return {
    tell: (file, ticket) => outbox.postMessage([ticket, file]),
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
