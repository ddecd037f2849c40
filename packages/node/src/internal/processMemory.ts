/** What a thread shares with all that it starts, and so with the whole process when the main thread makes it. */
import { getEnvironmentData, setEnvironmentData, threadId } from "node:worker_threads"
import { type Host, PROCESS_MEMORY_BYTES } from "@effect-pal/core/backend/thread"
import { RING_BYTES, throughChannel, throughRing } from "./renameNews.js"
import { RUNTIME } from "./runtime.js"

/** Several releases may be loaded in one process, so a new layout needs a new number. */
const KEY = "effect-pal: process memory 2"

interface Shared {
  readonly memory: SharedArrayBuffer
  /** A channel's name, or a ring. Tickets from one memory mean nothing beside those from another, so each has its own. */
  readonly news: string | SharedArrayBuffer
}

const inheritOrMake = (): Shared => {
  const inherited = getEnvironmentData(KEY) as Shared | undefined
  if (inherited !== undefined) return inherited

  const news = RUNTIME === "Deno" ? new SharedArrayBuffer(RING_BYTES) : `${KEY}, of thread ${threadId}`
  const made = { memory: new SharedArrayBuffer(PROCESS_MEMORY_BYTES), news }
  setEnvironmentData(KEY, made)
  return made
}

/** It is made as the module loads, which is before any thread of ours starts. Pages that are never touched cost nothing. */
const { memory, news } = inheritOrMake()

export const processMemory: Host["processMemory"] = () => memory

export const followRenames: Host["followRenames"] = typeof news === "string" ? throughChannel(news) : throughRing(news)
