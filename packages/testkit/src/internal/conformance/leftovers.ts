/** What one task does wrong harms no other. A simulated thread has no errors and no exit of its own. */
import assert from "node:assert/strict"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { eventually, fails, type Spec, spec, started, takeError, waiting } from "./harness.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as inheriting from "./tasks/inheriting.js"
import * as plain from "./tasks/plain.js"
import * as tasks from "./tasks/waiting.js"

const REAL = { maxThreads: 1, realThreads: true } as const
const MISHAPS = ["throw", "reject", "exit"] as const

export const specs: ReadonlyArray<Spec> = [
  spec(
    "what a task leaves behind is logged with its name, and the next task succeeds",
    REAL,
    function* ({ logs, pool }) {
      const logged = eventually(
        Effect.sync(() => logs.length),
        1
      )
      const first = yield* pool.run(tasks.leavesRejection)
      yield* logged
      assert.match(takeError(logs), /task "leavesRejection" left.*a late mishap/s)
      assert.equal(yield* pool.run(tasks.whichThread), first)

      for (const how of MISHAPS) {
        const [trigger, gate] = [makeGate(), makeGate()]
        const before = yield* pool.run(tasks.whichThread)
        yield* pool.run(tasks.leaves, [trigger, how])
        const next = yield* started(pool.run(plain.blocked, gate), gate)
        bump(trigger, OPEN)
        yield* logged
        assert.match(
          takeError(logs),
          how === "exit" ? /task "leaves" left.*code 7/s : /task "leaves" left.*a late mishap/s
        )

        bump(gate, OPEN)
        yield* Fiber.join(next)
        assert.equal((yield* pool.run(tasks.whichThread)) === before, how === "reject")
      }
    }
  ),

  spec("an uncaught error or an exit fails its own call, and none that shares its thread", REAL, function* ({ pool }) {
    for (const how of MISHAPS) {
      const [trigger, gate] = [makeGate(), makeGate()]
      const culprit = yield* started(pool.run(tasks.goesWrong, [trigger, how]), trigger)
      const neighbour = yield* started(pool.run(tasks.byThree, [gate, how]), gate)
      bump(trigger, OPEN)
      const fields =
        how === "exit" ? { reason: "Exited", exitCode: 7 } : { reason: "UncaughtError", message: /a late mishap/ }
      yield* fails(Fiber.join(culprit), { _tag: "ThreadError", ...fields })

      assert.equal(yield* pool.run(plain.square, 2), 4)
      bump(gate, OPEN)
      assert.equal(yield* Fiber.join(neighbour), how)
    }
  }),

  spec(
    "an error is traced to its call through a microtask, and through a wait that calls share",
    REAL,
    function* ({ logs, pool }) {
      const [trigger, gate] = [makeGate(), makeGate()]
      yield* pool.run(tasks.leavesMicrotask, trigger)
      const next = yield* started(pool.run(plain.blocked, gate), gate)
      bump(trigger, OPEN)
      yield* eventually(
        Effect.sync(() => logs.length),
        1
      )
      assert.match(takeError(logs), /task "leavesMicrotask" left/)
      bump(gate, OPEN)
      yield* Fiber.join(next)

      const shared = makeGate()
      const innocent = yield* waiting(pool.run(inheriting.throwsAfterLayer, [shared, false]))
      yield* fails(pool.run(inheriting.throwsAfterLayer, [shared, true]), { reason: "UncaughtError" })
      bump(shared, OPEN)
      yield* Fiber.join(innocent)
    }
  )
]
