/** How fast the testkit explores: a whole program of ten tasks and ten writes for each seed, layers included. */

import { FileSystem } from "@effect/platform/FileSystem"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as TestSeeds from "@effect-pal/testkit/TestSeeds"
import * as Effect from "effect/Effect"
import { repeatN } from "#twin/operators.js"
import { check, compare, type Row } from "./measure.js"
import { square } from "./tasks.js"

const INPUTS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

const program = (path: string) =>
  Effect.gen(function* () {
    const pool = yield* Threadpool
    const file = yield* (yield* AsyncFile).open(path)
    const step = (n: number) => Effect.flatMap(pool.run(square, n), (result) => file.write(n, Uint8Array.of(result)))
    yield* Effect.forEach(INPUTS, step, { concurrency: "unbounded", discard: true })
    check((yield* file.read(9, 1)).bytes[0], 81)
  }).pipe(Effect.scoped)

export async function* seeds(): AsyncGenerator<Row> {
  const simulated = Effect.provide(program("/squares"), TestPal.layer())
  const real = Effect.flatMap(FileSystem, (fs) => Effect.flatMap(fs.makeTempFileScoped(), program)).pipe(
    Effect.scoped,
    Effect.provide(NodePal.layer())
  )
  yield await compare(
    "seeds of ten tasks and ten writes",
    { name: "effect-pal", run: (count) => Effect.runPromise(TestSeeds.explore(simulated, { count })) },
    [{ name: "the same on the node layers", run: (count) => Effect.runPromise(repeatN(real, count - 1)) }]
  )
}
