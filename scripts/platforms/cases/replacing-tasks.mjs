import * as Files from "@effect-pal/core/Files"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

export const [READY, GO, DONE] = [1, 2, 3]

export const announce = (stage, next) => {
  Atomics.store(stage, 0, next)
  Atomics.notify(stage, 0)
}

/** When told to go, replaces a file, and then makes `others` new ones beside it. */
export const replacesMany = Task.make(import.meta.url, "replacesMany", ([path, others, stage]) =>
  Effect.gen(function* () {
    announce(stage, READY)
    Atomics.wait(stage, 0, READY)
    yield* Files.replace(path, "later")
    const paths = Array.from({ length: others }, (_, other) => `${path}-${other}`)
    yield* Effect.forEach(paths, (other) => Files.replace(other, ""), { concurrency: 16, discard: true })
    announce(stage, DONE)
  })
)
