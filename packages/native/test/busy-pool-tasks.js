import { AsyncFile } from "@effect-pal/core/AsyncFile"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

/** Holds the file open, and has further opens and closes of it under way at every moment. */
export const keepsOpening = Task.make(import.meta.url, "keepsOpening", ([path, opened]) =>
  Effect.gen(function* () {
    const open = (yield* AsyncFile).open(path)
    yield* open
    const again = Effect.forever(Effect.scoped(Effect.zipRight(open, opened.set)))
    yield* Effect.replicateEffect(again, 4, { concurrency: 4 })
  })
)
