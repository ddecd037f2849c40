/** Memory that a thread shares with all that it starts, and so with the whole process when the main thread makes it. */
import { types } from "node:util"
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads"
import { PROCESS_MEMORY_BYTES } from "@effect-pal/core/backend/thread"

/** Several releases may be loaded in one process, so a new layout needs a new number. */
const KEY = "effect-pal: process memory 1"

const inheritOrMake = (): SharedArrayBuffer => {
  const inherited = getEnvironmentData(KEY)
  if (types.isSharedArrayBuffer(inherited)) return inherited

  const made = new SharedArrayBuffer(PROCESS_MEMORY_BYTES)
  setEnvironmentData(KEY, made)
  return made
}

/** It is made as the module loads, which is before any thread of ours starts. Pages that are never touched cost nothing. */
export const processMemory: SharedArrayBuffer = inheritOrMake()
