// The command line of the gzip example: it picks a layer, and turns the outcome into a line and an exit code.
import { constants } from "node:os"
import { join } from "node:path"
import { FileSystem } from "@effect/platform/FileSystem"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as BestPal from "@effect-pal/native/BestPal"
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { commandOf } from "#twin/commands.js"
import { toStderr } from "#twin/gzip/logger.js"
import { gzip } from "./gzip.js"
import { digest } from "./verify.js"

const USAGE = `Usage: ${commandOf("gzip")} INPUT OUTPUT.gz\nWith no arguments, it compresses the Node executable and checks the result.`

const size = (bytes: number) => (bytes < 2 ** 20 ? `${bytes} bytes` : `${(bytes / 2 ** 20).toFixed(1)} MiB`)
const status = (text: string) => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`))

const compressFile = (input: string, output: string) =>
  gzip(input, output, (done, total) =>
    status(`${Math.floor((100 * done) / Math.max(1, total))}% of ${size(total)}`)
  ).pipe(
    Effect.ensuring(Effect.sync(() => status(""))),
    Effect.timed,
    Effect.map(([time, { inputBytes, io, outputBytes, threads }]) => {
      const seconds = Duration.toSeconds(time).toFixed(2)
      return `${size(inputBytes)} -> ${size(outputBytes)} in ${seconds} s, ${threads} thread${threads === 1 ? "" : "s"}, I/O by ${io}`
    })
  )

const demonstrate = Effect.gen(function* () {
  const output = join(yield* (yield* FileSystem).makeTempDirectoryScoped(), "node.gz")
  const line = yield* compressFile(process.execPath, output)
  const threads = yield* ThreadApi
  const original = yield* threads.create(digest, { path: process.execPath, gzipped: false })
  const restored = yield* threads.create(digest, { path: output, gzipped: true })
  if ((yield* original.join) !== (yield* restored.join))
    return yield* Effect.fail(new Error("The output differs from the input"))
  return `${line}, verified`
}).pipe(Effect.scoped)

const args = process.argv.slice(2)
if (args.length !== 0 && args.length !== 2) {
  console.error(USAGE)
  process.exit(args[0] === "--help" ? 0 : 2)
}

const fiber = Effect.runFork(
  Effect.provide(args.length === 0 ? demonstrate : compressFile(args[0], args[1]), BestPal.layer()).pipe(
    Effect.provide(toStderr)
  )
)
let signalNumber = 0
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => {
    signalNumber = constants.signals[signal]
    Effect.runFork(Fiber.interrupt(fiber))
  })
}
fiber.addObserver((exit) => {
  if (exit._tag === "Success") return console.log(exit.value)
  const error = Option.getOrUndefined(Cause.failureOption(exit.cause))
  console.error(
    `gzip: ${error?.message ?? (signalNumber > 0 ? "interrupted, and no partial output is left" : Cause.pretty(exit.cause))}`
  )
  process.exitCode = signalNumber > 0 ? 128 + signalNumber : 1
})
