// Makes a file of sales to sum. The same size always gives the same file.
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeSales } from "./tasks.js"

export const generate = (path: string, sizeMiB: number): Effect.Effect<number, Error, AsyncFile | Threadpool> =>
  Effect.gen(function* () {
    const [files, pool] = yield* Effect.all([AsyncFile, Threadpool])
    const file = yield* files.open(path, { exclusive: true })
    return yield* Stream.run(pool.mapStream(makeSales, Stream.range(1, sizeMiB)), file.sink())
  }).pipe(Effect.scoped)
