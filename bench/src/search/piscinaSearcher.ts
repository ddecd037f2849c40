/** The example's Searcher on Piscina. To reload, a second pool loads the file and takes over, and the first drains. */
import { on } from "node:events"
import * as Effect from "effect/Effect"
import { Piscina } from "piscina"
import type { Searcher } from "../../../examples/dist/search/Searcher.js"

/** The fastest of 1, 2 and 8. */
const TASKS_PER_THREAD = 8

const filename = new URL("piscina-worker.js", import.meta.url).href

const startPool = async (path: string, threads: number): Promise<Piscina> => {
  const size = { minThreads: threads, maxThreads: threads, concurrentTasksPerWorker: TASKS_PER_THREAD }
  const pool = new Piscina({ filename, workerData: path, ...size })
  let loaded = 0
  for await (const _ of on(pool, "message")) if (++loaded === threads) break
  return pool
}

export const piscinaSearcher = async (path: string, threads: number): Promise<Searcher> => {
  let pool = await startPool(path, threads)
  const call = <A>(name: string, input?: string | number) =>
    Effect.tryPromise((): Promise<A> => pool.run(input, { name }))
  return {
    search: (text) => call("default", text),
    find: (id) => call("find", id),
    stats: call("stats"),
    // It has no broadcast, but gives calls that start together to different threads.
    sample: (number) =>
      Effect.map(
        Effect.all(
          Array.from({ length: threads }, () => call<string>("sample", number)),
          { concurrency: "unbounded" }
        ),
        ([text]) => text
      ),
    refresh: Effect.promise(async () => {
      const [old, next] = [pool, await startPool(path, threads)]
      pool = next
      await old.close()
    })
  }
}
