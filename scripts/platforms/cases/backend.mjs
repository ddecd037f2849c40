// The addon that loads is the one that was meant: `node backend.mjs linux|posix|win`.
import assert from "node:assert/strict"
import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import { runCases } from "./runner.mjs"

const [backend] = process.argv.slice(2)

const infoWith = (io) =>
  Effect.flatMap(ExecutionEngine, (engine) => engine.info).pipe(
    Effect.provide(NativePal.layer({ io })),
    Effect.merge,
    Effect.runPromise
  )

await runCases([
  {
    name: `the ${backend} backend reports its features`,
    async run() {
      const has = backend !== "posix"
      const expected = {
        directIo: has,
        fileLocks: true,
        mappedFiles: true,
        osThreadIds: has,
        threadPriority: has,
        threadAffinity: has
      }
      const info = await infoWith("auto")
      if (info instanceof Error) throw info
      for (const [feature, works] of Object.entries(expected)) assert.equal(info.features[feature], works, feature)
    }
  },
  {
    name: `the ${backend} backend uses the I/O that is asked for, or fails as unsupported`,
    async run() {
      // A container or qemu may forbid io_uring.
      const usual = { linux: /^(io_uring|threads)$/, posix: /^threads$/, win: /^iocp$/ }[backend]
      const best = (await infoWith("auto")).io
      assert.match(best, usual)
      for (const io of ["io_uring", "iocp", "threads"]) {
        const result = await infoWith(io)
        assert.equal(result.io ?? result._tag, io === best || io === "threads" ? io : "Unsupported")
      }
    }
  }
])
