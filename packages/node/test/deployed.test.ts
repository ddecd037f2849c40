// What a bundler leaves behind when it was set up wrongly. scripts/platforms/toolchains.mjs runs the bundlers themselves.
import { join } from "node:path"
import * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { folderWith } from "../../../test-support/process.js"

const failureOf = (moduleUrl: string, worker?: string) => {
  const task = Task.make(moduleUrl, "answer", () => 42)
  const call = Effect.flatMap(Threadpool, (pool) => pool.run(task))
  return Effect.runPromise(Effect.provide(Effect.flip(call), NodePal.layer({ worker })))
}

const failureOfEntry = (source: string) => failureOf("unused", join(folderWith({ "worker.mjs": source }), "worker.mjs"))

it("tells a bundle whose tasks' source was not deployed to add a second entry", async () => {
  expect(await failureOf(join(folderWith(), "tasks.js"))).toMatchObject({
    reason: "ModuleFailed",
    message: expect.stringMatching(/tasks\.js.*bundle a second entry/s)
  })
})

it("says so when the `worker` entry was copied and not bundled", async () => {
  expect(await failureOfEntry('import "./tasks.js"')).toMatchObject({
    reason: "StartFailed",
    message: expect.stringMatching(/tasks\.js.*must name the built entry.*webpackIgnore/s)
  })
})

it("leaves any other error of the `worker` entry as it is", async () => {
  expect((await failureOfEntry('throw new Error("no database")')).message).toMatch(/no database$/)
})
