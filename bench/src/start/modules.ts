// The smallest program that gets a result from the pool. It prints how long after the process's start that came.
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import { square } from "../tasks.js"

Effect.flatMap(Threadpool, (pool) => pool.run(square, 7)).pipe(
  Effect.map((result) => console.log(result === 49 ? performance.now() : Number.NaN)),
  Effect.provide(NativePal.layer()),
  Effect.runPromise
)
