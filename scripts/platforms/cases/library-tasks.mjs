import { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

export const leaveCleanUp = Task.make(import.meta.url, "leaveCleanUp", (path) =>
  Effect.gen(function* () {
    const library = yield* (yield* SharedLibrary).load(path)
    yield* (yield* library.function("clean_up_with_thread", { parameters: [], result: "void" })).call()
    yield* library.close
  })
)
