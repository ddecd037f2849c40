/** The server example beside the same server on Piscina. Clients keep the pool full while another asks a cheap route. */
import { setTimeout as sleep } from "node:timers/promises"
import { COST } from "../../examples/dist/server/routes.js"
import { check, interleave, median, type Row, rank } from "./measure.js"
import { type Server, startServer } from "./server/client.js"

const CLIENTS = 32
const ROUNDS = 11
const ROUND_MILLIS = 2500
const PROBE_GAP_MILLIS = 2

/** The least cost shows the pool, where the real one shows mostly `argon2`. */
const COSTS = [
  ["19 MiB hashes", COST],
  ["64 KiB hashes", { timeCost: 2, memoryCost: 64 }]
] as const

const round = async (server: Server): Promise<{ rate: number; p99Millis: number }> => {
  const start = performance.now()
  const isOver = () => performance.now() - start > ROUND_MILLIS
  const latencies: Array<number> = []
  let hashes = 0

  const hash = async () => {
    for (; !isOver(); hashes++) check((await server.call("/hash", "correct horse")).body.slice(0, 10), "$argon2id$")
  }
  const probe = async () => {
    for (; !isOver(); await sleep(PROBE_GAP_MILLIS)) {
      const before = performance.now()
      check((await server.call("/health")).status, 200)
      latencies.push(performance.now() - before)
    }
  }
  await Promise.all([probe(), ...Array.from({ length: CLIENTS }, hash)])

  const rate = (hashes * 1000) / (performance.now() - start)
  return { rate, p99Millis: latencies.sort((a, b) => a - b)[Math.floor(latencies.length * 0.99)] }
}

export async function* server(): AsyncGenerator<Row> {
  for (const [name, { memoryCost, timeCost }] of COSTS) {
    const servers = await Promise.all(
      ["ours", "piscina"].map((pool) => startServer("contender", [pool, String(timeCost), String(memoryCost)]))
    )
    const measurements = servers.map((contender) => () => round(contender))
    await interleave(2, measurements)
    const results = await interleave(ROUNDS, measurements)
    await Promise.all(servers.map((contender) => contender.stop()))

    const rates = results.map((rounds) => rounds.map(({ rate }) => rate))
    yield rank(`the server example, ${name}`, ["Piscina"], rates)

    const [ours, theirs] = results.map((rounds) => rounds.map(({ p99Millis }) => p99Millis))
    const ratio = median(theirs.map((millis, index) => millis / ours[index]))
    yield {
      work: "p99 of its cheap route meanwhile",
      unit: "ms",
      ours: median(ours),
      peer: "Piscina",
      theirs: median(theirs),
      ratio
    }
  }
}
