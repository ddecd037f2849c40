/** Routes by which the benchmark asks a server about itself. */
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import type { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as SharedMap from "@effect-pal/core/SharedMap"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { get } from "../../../examples/dist/search/routes.js"
import type { Searcher } from "../../../examples/dist/search/Searcher.js"
import type { Route } from "../../../examples/dist/server/routes.js"
import { watchLoop } from "./watchLoop.js"

export interface Memory {
  readonly residentMiB: number
  readonly peakMiB: number
}

const memory = (): Memory => ({
  residentMiB: process.memoryUsage.rss() / 2 ** 20,
  peakMiB: process.resourceUsage().maxRSS / 1024
})

const watched = <R>(work: Effect.Effect<unknown, Error, R>) =>
  Effect.flatMap(Effect.sync(watchLoop), (stop) => Effect.zipRight(work, Effect.promise(stop)))

export const probes = <R>({ refresh }: Searcher<R>, report: unknown): Array<Route<R>> => [
  get("/report", () => Effect.succeed(report)),
  get("/memory", () => Effect.sync(memory)),
  get("/refresh", () => Effect.as(refresh, true)),
  get("/watch/refresh", () => watched(refresh)),
  get("/watch/idle", (query) => watched(Effect.sleep(Number(query.get("millis")))))
]

const entryOf = (line: string) => {
  const document = JSON.parse(line)
  return [String(document.id), document] as const
}

/** The example builds on a thread of its own. This makes a map of the records on the server's thread. */
export const buildHere: Route<AsyncFile | ConstBuffer> = get("/watch/build", (query) =>
  Effect.gen(function* () {
    const file = yield* (yield* AsyncFile).open(query.get("path") ?? "", { mode: "read" })
    const lines = Stream.splitLines(Stream.decodeText(file.byteStream({ delimiter: "\n", chunkSize: 64 * 1024 })))
    yield* SharedMap.make(Stream.map(lines, entryOf))
  }).pipe(Effect.scoped, watched)
)
