import { attempt, makeHeap, type Platform } from "@effect-pal/core/backend/layers"
import { checkChoice } from "@effect-pal/core/backend/thread"
import type { ConstBuffer, Options } from "@effect-pal/core/ConstBuffer"
import { type InvalidArgument, Unsupported } from "@effect-pal/core/PalError"
import { sockets } from "@effect-pal/node/backend/io"
import {
  checkNotRestarted,
  entryBeside,
  makeWorkers,
  processors,
  type ThreadOptions,
  usableMemoryBytes
} from "@effect-pal/node/backend/thread"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Addon, loadAddon } from "./addon.js"
import { makeFiles } from "./files.js"
import { IoQueue } from "./IoQueue.js"
import { libraries } from "./libraries.js"
import { memoryOf } from "./memory.js"
import { makeOsThreads } from "./osThreads.js"

export const FAMILY = "native"

const openQueue = (options: ThreadOptions): IoQueue => {
  const io = checkChoice("ExecutionEngine", "io", options.io ?? "auto", ["auto", "io_uring", "iocp", "threads"])
  const queue = new IoQueue(loadAddon(), io !== "threads")
  if (io === "auto" || io === queue.name) return queue
  queue.release()
  const detail = io === "iocp" ? "it needs Windows" : "the kernel is not Linux 5.6 or later, or forbids it"
  throw new Unsupported({ feature: io, detail })
}

export const platform = (options: ThreadOptions): Effect.Effect<Platform, Unsupported | InvalidArgument, Scope.Scope> =>
  Effect.acquireRelease(
    attempt<IoQueue, Unsupported | InvalidArgument>(() => openQueue(options)),
    (queue) => Effect.sync(() => queue.release())
  ).pipe(
    Effect.map((queue) => ({
      family: FAMILY,
      processors: processors(),
      ...makeWorkers(() => entryBeside(import.meta.url), { ...options, needsAddon: true }, makeOsThreads(loadAddon())),
      sockets,
      libraries,
      files: makeFiles(loadAddon(), queue)
    }))
  )

/** For an engine that the user's code makes. */
export const enginePlatform: typeof platform = (options) =>
  Effect.zipRight(Effect.sync(checkNotRestarted), platform(options))

export const heap = (
  options: Options | undefined
): Effect.Effect<ConstBuffer, Unsupported | InvalidArgument, Scope.Scope> =>
  Effect.flatMap(attempt<Addon, Unsupported>(loadAddon), (addon) =>
    makeHeap(memoryOf(addon), usableMemoryBytes(), options)
  )
