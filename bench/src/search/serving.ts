/** 600,000 records on four threads: memory, the event loop, load, and swaps. */
import { appendFileSync } from "node:fs"
import { check, interleave, median, type Row, rank } from "../measure.js"
import type { Server } from "../server/client.js"
import type { Memory } from "./probes.js"
import { ask, type Catalog, cost, makeCatalog, settledMemory, start } from "./servers.js"
import { agreedAnswers, during, saturate, type Traffic } from "./traffic.js"
import type { Holds } from "./watchLoop.js"

const RECORDS = 600_000
const LOAD_ROUNDS = 7
const LOADED_SWAPS = 2
const MAX_ADDED_MIB = 200
const MAX_HOLD_MILLIS = 20

/** Ours and Piscina on the catalog, and then each on a file of one record. One at a time, so that each has the machine. */
export const startFour = async ({ path }: Catalog, base: Catalog): Promise<Array<Server>> => {
  const servers = []
  for (const file of [path, base.path])
    for (const pool of ["ours", "piscina"] as const) servers.push(await start({ pool, path: file }))
  return servers
}

/** Takes the memory of what `startFour` gave. */
export function* memoryRows(title: string, [ours, theirs, ourBase, theirBase]: ReadonlyArray<Memory>): Generator<Row> {
  const added = ours.residentMiB - ourBase.residentMiB
  yield cost(`memory added, ${title}`, "MiB", added, theirs.residentMiB - theirBase.residentMiB)
  yield cost("  the same", "MiB", added, MAX_ADDED_MIB, "the goal")
  yield cost("  the whole process", "MiB", ours.residentMiB, theirs.residentMiB)
  yield cost("  the whole process at its peak", "MiB", ours.peakMiB, theirs.peakMiB)
}

function* holdRows(work: string, ours: Holds, theirs: Holds, peer: string): Generator<Row> {
  yield cost(`longest gap in the loop, ${work}`, "ms", ours.longestMillis, theirs.longestMillis, peer)
  yield cost("  without waits for a core", "ms", ours.ownMillis, theirs.ownMillis, peer)
  yield cost("  the same", "ms", ours.ownMillis, MAX_HOLD_MILLIS, "the goal")
  yield cost("  the collector's longest pause", "ms", ours.collectorMillis, theirs.collectorMillis, peer)
}

async function* trafficRows(servers: ReadonlyArray<Server>, answers: ReadonlyArray<string>): AsyncGenerator<Row> {
  const measurements = servers.map((server) => () => saturate(server, answers))
  await interleave(2, measurements)
  const results = await interleave(LOAD_ROUNDS, measurements)
  for (const { failures } of results.flat()) check(failures, 0)
  const rates = results.map((rounds) => rounds.map(({ rate }) => rate))
  yield rank("searches, 32 clients", ["Piscina"], rates)
  yield p99Row(results)
}

const p99Row = (results: ReadonlyArray<ReadonlyArray<Traffic>>): Row => {
  const [ours, theirs] = results.map((rounds) => median(rounds.map(({ p99Millis }) => p99Millis)))
  return cost("  their p99", "ms", ours, theirs)
}

export async function* search(): AsyncGenerator<Row> {
  const [catalog, least] = [await makeCatalog(RECORDS), await makeCatalog(1)]
  const servers = await startFour(catalog, least)
  const [full, bases] = [servers.slice(0, 2), servers.slice(2)]
  const fresh = await settledMemory(servers)
  yield* memoryRows(catalog.name, fresh)

  // The servers with one record get requests and swaps too, to show what those add with no index.
  const baseAnswers = await agreedAnswers(bases)
  for (const base of bases) {
    for (let count = 0; count < LOAD_ROUNDS; count++) await saturate(base, baseAnswers)
    for (let count = 0; count <= LOADED_SWAPS; count++) await ask(base, "/refresh")
  }

  const answers = await agreedAnswers(full)
  yield* trafficRows(full, answers)

  // Each swap finds one more record, which no query matches, so that it is known to have happened.
  let documents = RECORDS
  const swap = async <A>(server: Server, path: string): Promise<A> => {
    appendFileSync(catalog.path, `{"id": ${++documents}, "title": ""}\n`)
    const result = await ask<A>(server, path)
    check((await ask<{ documents: number }>(server, "/stats")).documents, documents)
    return result
  }

  const [ours, theirs] = [await swap<Holds>(full[0], "/watch/refresh"), await swap<Holds>(full[1], "/watch/refresh")]
  yield cost("a swap", "s", ours.seconds, theirs.seconds)
  yield* holdRows("a swap", ours, theirs, "Piscina")

  const swaps = await interleave(
    LOADED_SWAPS,
    full.map((server) => () => during(server, answers, swap(server, "/refresh")))
  )
  const [ourFailures, theirFailures] = swaps.map((rounds) => rounds.reduce((sum, { failures }) => sum + failures, 0))
  yield cost("failures through two swaps, 100 searches a second", "failed", ourFailures, theirFailures)
  yield p99Row(swaps)

  const used = await settledMemory(servers)
  // Requests make the threads' heaps grow, which this counts against the index.
  yield* memoryRows("after all that", [...used.slice(0, 2), ...fresh.slice(2)])
  const [ourGrowth, theirGrowth] = [2, 3].map((index) => used[index].residentMiB - fresh[index].residentMiB)
  yield cost("  what all that adds with one record", "MiB", ourGrowth, theirGrowth)

  const built = await ask<Holds>(bases[0], `/watch/build?path=${encodeURIComponent(catalog.path)}`)
  const idle = await ask<Holds>(bases[0], `/watch/idle?millis=${Math.max(built.seconds, ours.seconds) * 1000}`)
  yield* holdRows("SharedMap.make there", built, idle, "an idle loop")
  await Promise.all(servers.map((server) => server.stop()))
}
