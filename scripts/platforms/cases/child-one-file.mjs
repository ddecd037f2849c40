// A program that is the module of its own task.
import * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"

const parentId = Task.make(import.meta.url, "parentId", () => process.ppid)

if (Task.isMain()) {
  const program = Effect.flatMap(Threadpool, (pool) => pool.run(parentId))
  const id = await Effect.runPromise(Effect.provide(program, NodePal.layer({ isolation: "process" })))
  console.log(JSON.stringify({ isChild: id === process.pid }))
}
