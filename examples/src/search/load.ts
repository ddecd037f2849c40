// Streams a file into shared maps.
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as SharedMap from "@effect-pal/core/SharedMap"
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { Indexer } from "./Indexer.js"
import type { Index } from "./ranking.js"

export const readIndex = (path: string): Effect.Effect<Index, Error, AsyncFile | ConstBuffer | Scope.Scope> =>
  Effect.gen(function* () {
    const indexer = new Indexer()
    const file = yield* (yield* AsyncFile).open(path, { mode: "read" })
    const entries = file.byteStream({ delimiter: "\n", chunkSize: 64 * 1024 }).pipe(
      Stream.mapEffect((lines) =>
        Effect.try({
          try: () => indexer.read(lines),
          catch: (cause) => new Error(`${path}, ${(cause as Error).message}`)
        })
      ),
      Stream.flattenIterables
    )
    const documents = yield* SharedMap.make(entries)
    // As a failed export leaves it.
    if (documents.size === 0) return yield* Effect.fail(new Error(`${path} has no documents`))
    return { documents, ids: yield* SharedMap.make(indexer.ids()), postings: yield* SharedMap.make(indexer.postings()) }
  })

const buildIndex = Task.make(import.meta.url, "buildIndex", readIndex)

/** On a thread of its own, so that no request waits for it, and its garbage ends with it. The maps are the Scope's. */
export const loadIndex = (path: string): Effect.Effect<Index, Error, ThreadApi | Scope.Scope> =>
  Effect.gen(function* () {
    const thread = yield* (yield* ThreadApi).create(buildIndex, path)
    return yield* thread.join
  })
