/** The first search of a fresh process, beside its later ones. A small index makes those quick, which is the harder case. */
import { check, interleave, median, type Row } from "../measure.js"
import type { Setup } from "./contender.js"
import { firstAndSteady, type Latencies, QUERY } from "./pacing.js"
import { ask, cost, makeCatalog, start } from "./servers.js"

const RECORDS = 10_000
const PROCESSES = 5

const SETUPS: ReadonlyArray<readonly [string, Omit<Setup, "path">]> = [
  ["as the example rehearses", { pool: "ours" }],
  ["warm and broadcast samples", { pool: "ours", preparation: "samples" }],
  ["warm alone", { pool: "ours", preparation: "warm" }],
  ["no warm", { pool: "ours", preparation: "none" }],
  ["Piscina, rehearsed", { pool: "piscina" }],
  ["Piscina, samples", { pool: "piscina", preparation: "samples" }],
  ["Piscina, loaded", { pool: "piscina", preparation: "warm" }]
]

const ofCalls = async (setup: Setup): Promise<Latencies> => {
  const server = await start({ ...setup, timesCalls: true })
  return ask<Latencies>(server, "/report").finally(server.stop)
}

/** The first request has to connect, so each does. */
const ofRequests = async (setup: Setup): Promise<Latencies> => {
  const server = await start(setup)
  const path = `/search?q=${encodeURIComponent(QUERY)}`
  return firstAndSteady(async () => check((await server.callOnce(path)).status, 200)).finally(server.stop)
}

export async function* warm(): AsyncGenerator<Row> {
  const { path } = await makeCatalog(RECORDS)
  // This process's own client is compiled first.
  await ofRequests({ pool: "piscina", path })

  for (const [what, measure] of [
    ["call", ofCalls],
    ["request", ofRequests]
  ] as const) {
    const results = await interleave(
      PROCESSES,
      SETUPS.map(
        ([, setup]) =>
          () =>
            measure({ ...setup, path })
      )
    )
    for (const [index, runs] of results.entries()) {
      const [first, steady] = [runs.map((run) => run.firstMillis), runs.map((run) => run.steadyMillis)].map(median)
      yield cost(`first ${what}, ${SETUPS[index][0]}`, "ms", first, steady, "its own steady latency")
    }
  }
}
