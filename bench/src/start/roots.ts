// `modules.ts`, with imports from the roots of the packages.
import { Threadpool } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { Effect } from "effect"
import { square } from "../tasks.js"

Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(square, 7)).pipe(
  Effect.map((result) => console.log(result === 49 ? performance.now() : Number.NaN)),
  Effect.provide(NativePal.layer()),
  Effect.runPromise
)
