// The program that children.mjs and launches.mjs start. It prints a line of JSON: a result, or the fields of a typed error.
import { once } from "node:events"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as BestPal from "@effect-pal/native/BestPal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as tasks from "./child-tasks.mjs"
import { reads } from "./limited-tasks.mjs"

const { program = "describe", options, input } = JSON.parse(process.env.PAL_PROGRAM ?? "{}")

const print = (value) => console.log(JSON.stringify(value))

const PROGRAMS = {
  describe: (pool) =>
    Effect.map(pool.run(tasks.describes), ({ pid, ...rest }) => ({ isChild: pid !== process.pid, ...rest })),
  read: (pool) => pool.run(reads, input),
  block: (pool) => Stream.runForEach(pool.stream(tasks.blocks), (pids) => Effect.sync(() => print(pids))),
  interrupt: (pool) =>
    Effect.gen(function* () {
      const before = yield* pool.run(tasks.describes)
      const [heard, waiting] = [once(process, "SIGINT"), setInterval(() => {}, 1000)]
      yield* Effect.scoped(tasks.pressCtrlC)
      yield* Effect.promise(() => heard)
      clearInterval(waiting)
      return { isSameChild: (yield* pool.run(tasks.describes)).pid === before.pid }
    })
}

const outcome = Effect.match(Effect.flatMap(Threadpool, PROGRAMS[program]), {
  onSuccess: (value) => value,
  onFailure: ({ _tag, code, message, reason }) => ({ _tag, code, message, reason })
})

Effect.runPromise(
  Effect.provide(
    outcome,
    ((process.versions.bun ?? process.versions.deno) ? NodePal : BestPal).layer({
      isolation: "process",
      maxThreads: 1,
      ...options
    })
  )
).then(print)
