/** `touch-views.js FILE VIEW main|pool CHUNK_KIB READS` streams a file of ones 16 times, and prints its peak memory in KiB. */
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as BestPal from "@effect-pal/native/BestPal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { mapConcat } from "#twin/operators.js"
import { check } from "./measure.js"
import { measureView, type View, viewSize } from "./tasks.js"

const PASSES = 16
const [path, view, place, chunkKiB, reads] = process.argv.slice(2)

const program = Effect.gen(function* () {
  const [files, pool] = yield* Effect.all([AsyncFile, Threadpool])
  const file = yield* files.open(path, { mode: "read" })
  const inputs = mapConcat(file.stream({ chunkSize: Number(chunkKiB) * 1024 }), (chunk) =>
    Array<[Handle, View]>(Number(reads)).fill([chunk, view as View])
  )
  const sizes = place === "main" ? Stream.map(inputs, measureView) : pool.mapStream(viewSize, inputs)

  for (let pass = 0; pass < PASSES; pass++) check(yield* Stream.runSum(sizes), (yield* file.size) * Number(reads))
})

await Effect.runPromise(Effect.provide(Effect.scoped(program), BestPal.layer()))
console.log(process.resourceUsage().maxRSS)
