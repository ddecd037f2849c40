// Sums a column by key on all processors: the file is cut at line ends, and each chunk is summed by a task.
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import { runFold } from "#twin/totals/fold.js"
import { add, type Totals } from "./sales.js"
import { sumChunk } from "./tasks.js"

export const sumFile = (path: string): Effect.Effect<Totals, Error, AsyncFile | Threadpool> =>
  Effect.gen(function* () {
    const [files, pool] = yield* Effect.all([AsyncFile, Threadpool])
    const file = yield* files.open(path, { mode: "read" })
    const parts = pool.mapStream(sumChunk, file.stream({ delimiter: "\n", chunkSize: 1024 * 1024 }))

    return yield* runFold(parts, new Map() as Totals, (totals, part) => {
      for (const [shop, cents] of part) add(totals, shop, cents)
      return totals
    })
  }).pipe(Effect.scoped)
