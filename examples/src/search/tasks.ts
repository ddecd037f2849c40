// What the pool's threads do. Each call is given the index, which crosses as three handles.
import { readFile } from "node:fs/promises"
import { threadId } from "node:worker_threads"
import * as Task from "@effect-pal/core/Task"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { utf8 } from "./Indexer.js"
import { type Index, type Results, rank, wordsOf } from "./ranking.js"

export interface Query {
  readonly index: Index
  readonly text: string
}

export interface ThreadStats {
  readonly thread: number
  readonly stopWords: number
  /** Since the last reload. */
  readonly searches: number
}

/** What each thread has for itself. */
const State = Context.GenericTag<{ readonly stopWords: ReadonlySet<string>; searches: number }>("search/State")

const readState = async (path = process.env.STOP_WORDS) => ({
  stopWords: new Set(path ? wordsOf(utf8.decode(await readFile(path))) : []),
  searches: 0
})

const layer = Layer.effect(
  State,
  Effect.tryPromise({ try: () => readState(), catch: (cause) => new Error(`STOP_WORDS: ${(cause as Error).message}`) })
)

export const search: Task.Task<Query, Results, Error> = Task.make(
  import.meta.url,
  "search",
  ({ index, text }: Query) =>
    Effect.map(State, (state) => {
      state.searches++
      return rank(index, text, state.stopWords)
    }),
  { layer }
)

export const threadStats: Task.Task<void, ThreadStats, Error> = Task.make(
  import.meta.url,
  "threadStats",
  () => Effect.map(State, ({ searches, stopWords }) => ({ thread: threadId, stopWords: stopWords.size, searches })),
  { layer }
)
