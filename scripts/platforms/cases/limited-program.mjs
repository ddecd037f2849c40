// The program that limited.mjs runs in each process. It prints a line of JSON: a result, or the fields of a typed error.
import { join } from "node:path"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import * as Files from "@effect-pal/core/Files"
import * as Ini from "@effect-pal/core/Ini"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as tasks from "./limited-tasks.mjs"

const { program, family = "node", options, input } = JSON.parse(process.env.PAL_PROGRAM)

const outcome = (effect) =>
  Effect.match(Effect.scoped(effect), {
    onSuccess: (value) => value ?? null,
    onFailure: ({ _tag, code, message, reason }) => ({ _tag, code, message, reason })
  })

const onPool = (task, value) => outcome(Effect.flatMap(Threadpool, (pool) => pool.run(task, value)))

const onThread = (task, value, settings) =>
  outcome(Effect.flatMap(ThreadApi, (api) => Effect.flatMap(api.create(task, value, settings), ({ join }) => join)))

const PROGRAMS = {
  grow: () => Effect.forEach(input, (kind) => onPool(tasks.grows, kind)),
  read: () => onPool(tasks.reads, input),
  lookAround: () => onThread(tasks.looksAround, undefined, input),
  crowd: () => {
    const all = (run) => Effect.forEach([0, 1, 2, 3, 4, 5], (n) => run(tasks.naps, n), { concurrency: "unbounded" })
    return Effect.all([all(onThread), all(onPool)])
  },
  forbidden: () =>
    Effect.all({
      thread: onPool(tasks.naps, 0),
      open: outcome(Effect.flatMap(AsyncFile, (files) => files.open(join(input.denied, "file")))),
      walk: outcome(Files.countEntries(input.denied)),
      replace: outcome(Files.replace(join(input.allowed, "file"), "new")),
      ini: outcome(Ini.writeString(join(input.allowed, "a.ini"), "section", "key", "value")),
      listen: outcome(Effect.flatMap(AsyncSocket, (sockets) => Effect.as(sockets.listen({ port: 0 }), "listened")))
    })
}

const layer = { node: NodePal, native: NativePal }[family].layer(options)
console.log(JSON.stringify(await Effect.runPromise(Effect.provide(PROGRAMS[program](), layer))))
