// A little of everything that the addon does, in few threads, for a machine that is emulated and slow.
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { inFolder } from "./raw.mjs"
import { runCases, runEffect } from "./runner.mjs"
import { sumWhenTold } from "./tasks.mjs"

const withFile = (name, options, body) => ({
  name: `${process.arch}: ${name}`,
  run: (signal) =>
    inFolder((folder) => {
      const open = Effect.flatMap(AsyncFile, (files) => files.open(join(folder, "file"), options))
      const program = Effect.flatMap(open, (file) => Effect.gen(() => body(file)))
      return runEffect(Effect.provide(Effect.scoped(program), NativePal.layer()), signal)
    })
})

const data = Uint8Array.from({ length: 8192 }, (_, index) => index % 251)

await runCases([
  ...[{}, { direct: true, writeThrough: true }].map((options) =>
    withFile(`a file with ${JSON.stringify(options)} is written and read past 4 GiB`, options, function* (file) {
      yield* file.write(2 ** 32, data)
      yield* file.sync
      assert.deepEqual([...(yield* file.read(2 ** 32, data.length)).bytes], [...data])
      assert.equal(yield* file.size, 2 ** 32 + data.length)
    })
  ),

  withFile("a thread with a name, a priority and an affinity reads a mapped file", {}, function* (file) {
    yield* file.write(0, data)
    const word = new Int32Array(new SharedArrayBuffer(4))
    const options = { name: "smoke", priority: "lowest", affinity: [0] }
    const thread = yield* (yield* ThreadApi).create(sumWhenTold, [word, yield* file.map(4097, 3)], options)
    const status = readFileSync(`/proc/${process.pid}/task/${Option.getOrThrow(thread.osId)}/status`, "utf8")
    Atomics.store(word, 0, 1)
    Atomics.notify(word, 0)
    assert.equal(yield* thread.join, data[4097] + data[4098] + data[4099])
    assert.match(status, /^Name:\tsmoke\n.*Cpus_allowed_list:\t0\n/s)
  })
])
