import { expect, it } from "@effect/vitest"
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Logger from "effect/Logger"
import * as Scope from "effect/Scope"

const echo = Task.make(import.meta.url, "echo", (value) => value)

it.live("a Scope closes cleanly after any number of the operations that create a thread in it", () =>
  Effect.gen(function* () {
    const threads = yield* ThreadApi
    for (let operations = 20; operations < 300; operations++) {
      const scope = yield* Scope.make()
      const create = Effect.withMaxOpsBeforeYield(Scope.extend(threads.create(echo, 1), scope), operations)
      const creating = yield* Effect.fork(create)
      const closing = yield* Effect.fork(Scope.close(scope, Exit.void))
      expect(yield* Fiber.await(closing), `after ${operations}`).toEqual(Exit.void)
      yield* Fiber.interrupt(creating)
    }
  }).pipe(Effect.provide(TestPal.layer()), Effect.provide(Logger.remove(Logger.defaultLogger)))
)
