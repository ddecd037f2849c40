/** A thread's heap limit and stack size: what is asked of the runtime, and how the thread makes sure of them. */
import type { ResourceLimits } from "node:worker_threads"
import type { Boot } from "@effect-pal/core/backend/thread"
import { ThreadError } from "@effect-pal/core/PalError"
import { IS_CHECKED_NODE, RUNTIME } from "./runtime.js"
import { startedWith } from "./startedWith.js"

type Settings = Boot["settings"]

/**
 * Node lets a thread at its heap limit grow by 16 MiB while it is stopped, and aborts the process if one collection
 * promotes more. Node 24's young generation is far larger than that, unless it is limited too.
 */
const LIMITED_YOUNG_MIB = 12

export const toResourceLimits = ({ heapLimitMiB, stackSizeMiB }: Settings): ResourceLimits => ({
  maxOldGenerationSizeMb: heapLimitMiB,
  maxYoungGenerationSizeMb: heapLimitMiB === undefined ? undefined : LIMITED_YOUNG_MIB,
  stackSizeMb: stackSizeMiB
})

/** V8 counts the young generation in its limit. A flag can set that too, to three times its value. */
const mostYoungMiB = (): number => {
  const { flags } = startedWith
  const sizes = [...flags.matchAll(/--max[-_]semi[-_]space[-_]size[= ](\d+)/g)].map(([, size]) => 3 * Number(size))
  // It rounds up to a power of two.
  return Math.max(LIMITED_YOUNG_MIB, ...sizes.map((size) => 2 * size))
}

const refused = (detail: string): ThreadError => new ThreadError({ reason: "Refused", detail })

/** Throws a `ThreadError` if the calling thread did not get a limit that was asked for. */
export const checkLimitsApply = ({ heapLimitMiB, stackSizeMiB }: Settings): void => {
  // Bun ignores both. Deno runs past the end of a small stack, and may never report a thread that reached its limit.
  if (RUNTIME !== "Node" && (heapLimitMiB ?? stackSizeMiB) !== undefined)
    throw refused("Only Node can limit a thread's heap or stack. Leave out heapLimitMiB and stackSizeMiB")
  if (heapLimitMiB === undefined) return

  const actualMiB = Math.round(process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit / 2 ** 20)
  if (actualMiB >= heapLimitMiB && actualMiB <= heapLimitMiB + mostYoungMiB()) return
  throw refused(
    `heapLimitMiB is ${heapLimitMiB}, but a flag such as --max-old-space-size gives every thread a heap of ` +
      `${actualMiB} MiB. Remove one of the two. The flag may be in NODE_OPTIONS`
  )
}

/** The V8 of Node 22 does not unroll loops unless it is asked to. */
const UNROLLS_LOOPS = IS_CHECKED_NODE && Number.parseInt(process.versions.node, 10) > 22

/**
 * Node stops a thread at its heap limit by an interrupt, which each loop looks for. As V8 unrolls loops, it drops that look
 * from a short one. If the short one is its own, as in `new Array(100)`, it drops that of the loop around it, which then
 * runs on past the limit. The flag is the whole process's, so it is set only where there is a limit.
 */
export const keepLoopsStoppable = ({ heapLimitMiB }: Settings): void => {
  if (heapLimitMiB !== undefined && UNROLLS_LOOPS)
    process.getBuiltinModule("node:v8").setFlagsFromString("--no-turboshaft-loop-unrolling")
}
