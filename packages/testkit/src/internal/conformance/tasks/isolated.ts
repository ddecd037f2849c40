/** Tasks for child processes. No gate reaches those, so they tell how far they have come by logging. */
import * as Mutex from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

const url = import.meta.url
const IN_PROCESS = { isolation: "process" } as const

export const echo: Task.Task<unknown, unknown> = Task.make(url, "echo", (value: unknown) => value, IN_PROCESS)

/** A lock works within the process, and cannot leave it. */
export const locks: Task.Task<boolean, unknown, unknown> = Task.make(
  url,
  "locks",
  (sendsIt: boolean) => Effect.flatMap(Mutex.make(), (mutex) => mutex.withLock(Effect.succeed(sendsIt ? mutex : 1))),
  IN_PROCESS
)

export const tidies: Task.Task<void, never> = Task.make(
  url,
  "tidies",
  () => Effect.ensuring(Effect.zipRight(Effect.log("started"), Effect.never), Effect.delay(Effect.log("tidied"), 5)),
  IN_PROCESS
)

export const ignores: Task.Task<void, never> = Task.make(
  url,
  "ignores",
  () =>
    Effect.uninterruptible(
      Effect.zipRight(
        Effect.log("started"),
        Effect.promise(() => new Promise<never>(() => {}))
      )
    ),
  IN_PROCESS
)

const work = (label: string) => Effect.zipRight(Effect.log(`+${label}`), Effect.delay(Effect.log(`-${label}`), 2))

export const onThread: Task.Task<string, void> = Task.make(url, "onThread", work, { isolation: "thread" })
export const inProcess: Task.Task<string, void> = Task.make(url, "inProcess", work, IN_PROCESS)
