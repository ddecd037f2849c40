// `modules.ts` on Piscina.
import * as Effect from "effect/Effect"
import { Piscina } from "piscina"

Effect.acquireUseRelease(
  Effect.sync(() => new Piscina({ filename: new URL("../work.js", import.meta.url).href })),
  (pool) =>
    Effect.promise((signal) => pool.run(7, { name: "square", signal })).pipe(
      Effect.map((result) => console.log(result === 49 ? performance.now() : Number.NaN))
    ),
  (pool) => Effect.promise(() => pool.destroy())
).pipe(Effect.runPromise)
