// The command line of the totals example.
import { join } from "node:path"
import { isDeepStrictEqual } from "node:util"
import { FileSystem } from "@effect/platform/FileSystem"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as BestPal from "@effect-pal/native/BestPal"
import * as Console from "effect/Console"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { generate } from "./generate.js"
import { sumFile } from "./totals.js"
import { sumWithReadline } from "./verify.js"

const USAGE = `Usage: main.js [MIB]
Generates a file of sales, by default of 1024 MiB, sums it by shop, and checks the result against readline.`

const compare = (sizeMiB: number) =>
  Effect.gen(function* () {
    const path = join(yield* (yield* FileSystem).makeTempDirectoryScoped(), "sales.csv")
    const sizeBytes = yield* generate(path, sizeMiB)

    const [ourTime, ours] = yield* Effect.timed(sumFile(path))
    const [theirTime, theirs] = yield* Effect.timed(Effect.promise(() => sumWithReadline(path)))
    if (!isDeepStrictEqual(ours, theirs)) return yield* Effect.fail(new Error("The totals differ from readline's"))

    const [seconds, theirSeconds] = [ourTime, theirTime].map((time) => Duration.toSeconds(time).toFixed(2))
    const size = (sizeBytes / 2 ** 20).toFixed(0)
    yield* Console.log(`${size} MiB, ${ours.size} shops, in ${seconds} s. readline agrees, in ${theirSeconds} s.`)
  }).pipe(Effect.scoped)

const [size = "1024", ...rest] = process.argv.slice(2)
if (!/^[1-9]\d{0,5}$/.test(size) || rest.length > 0) {
  console.error(USAGE)
  process.exit(size === "--help" ? 0 : 2)
}
NodeRuntime.runMain(Effect.provide(compare(Number(size)), BestPal.layer()))
