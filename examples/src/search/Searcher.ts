// The index in service: it is loaded once, read by every thread, and replaced while requests go on.
import * as Shared from "@effect-pal/core/Shared"
import type { ThreadApi } from "@effect-pal/core/ThreadApi"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { loadIndex } from "./load.js"
import { type Document, type Results, sampleQuery } from "./ranking.js"
import { search, threadStats } from "./tasks.js"

export interface Searcher<R = never> {
  search(text: string): Effect.Effect<Results, Error>
  find(id: string): Effect.Effect<Document | undefined, Error>
  readonly stats: Effect.Effect<object, Error>
  /** Has every thread search for some words of the document with this number, and gives them. */
  sample(number: number): Effect.Effect<string, Error>
  /** Reads the files again. What cannot be read stays as it was, and the cause is logged. */
  readonly refresh: Effect.Effect<void, never, R>
}

const report = <R>(what: string, refresh: Effect.Effect<void, Error, R>): Effect.Effect<void, never, R> =>
  Effect.matchEffect(refresh, {
    onSuccess: () => Effect.log(`Reloaded the ${what}`),
    onFailure: (error) => Effect.logError(`Kept the old ${what}. ${error.message}`)
  })

export const makeSearcher = (
  path: string
): Effect.Effect<Searcher<ThreadApi>, Error, Threadpool | ThreadApi | Scope.Scope> =>
  Effect.gen(function* () {
    const pool = yield* Threadpool
    yield* pool.warm(search, threadStats)
    // A request keeps the index that it began with. An old one is freed after its last request.
    const current = yield* Shared.makeRef(loadIndex(path))

    return {
      search: (text) => current.use((index) => pool.run(search, { index, text })),
      // One look-up is cheaper than a call of the pool, and this thread reads the same memory.
      find: (id) => current.use(({ documents }) => Effect.sync(() => documents.get(id))),
      stats: Effect.all({
        documents: current.use(({ documents }) => Effect.succeed(documents.size)),
        threads: pool.broadcast(threadStats)
      }),
      sample: (number) =>
        current.use((index) => {
          const text = sampleQuery(index, number)
          return Effect.as(pool.broadcast(search, { index, text }), text)
        }),
      refresh: Effect.zipRight(
        report("stop words", pool.reload(search, threadStats)),
        report("index", current.set(loadIndex(path)))
      )
    }
  })
