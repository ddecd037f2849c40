/** Searches of one to three words, which are as common in the queries as in the records. */
import { setTimeout as sleep } from "node:timers/promises"
import { makePhrases } from "../../../examples/dist/search/catalog.js"
import { check } from "../measure.js"
import type { Server } from "../server/client.js"

export interface Traffic {
  readonly rate: number
  readonly p99Millis: number
  readonly failures: number
}

const CLIENTS = 32
const ROUND_MILLIS = 2000
const GAP_MILLIS = 10

const phrase = makePhrases(2)
const PATHS = Array.from({ length: 500 }, () => `/search?q=${encodeURIComponent(phrase(1, 3))}`)

/** Throws unless all give the same answer to every query. */
export const agreedAnswers = async (servers: ReadonlyArray<Server>): Promise<Array<string>> => {
  const answers = []
  for (const path of PATHS) {
    const [first, ...others] = await Promise.all(servers.map((server) => server.call(path)))
    check(first.status, 200)
    for (const { body } of others) check(body, first.body)
    answers.push(first.body)
  }
  return answers
}

/** `drive` makes the requests. One that gives anything but its answer is a failure. */
const record = async (
  server: Server,
  answers: ReadonlyArray<string>,
  drive: (request: (since: number) => Promise<void>) => Promise<unknown>
): Promise<Traffic> => {
  const start = performance.now()
  const latencies: Array<number> = []
  let [sent, failures] = [0, 0]
  await drive(async (since) => {
    const index = sent++ % PATHS.length
    const response = await server.call(PATHS[index]).catch(() => undefined)
    if (response?.body !== answers[index]) failures++
    latencies.push(performance.now() - since)
  })
  const p99Millis = latencies.sort((a, b) => a - b)[Math.floor(latencies.length * 0.99)]
  return { rate: (sent * 1000) / (performance.now() - start), p99Millis, failures }
}

/** Each client asks again as soon as it has its answer. */
export const saturate = (server: Server, answers: ReadonlyArray<string>): Promise<Traffic> =>
  record(server, answers, (request) => {
    const end = performance.now() + ROUND_MILLIS
    const client = async () => {
      while (performance.now() < end) await request(performance.now())
    }
    return Promise.all(Array.from({ length: CLIENTS }, client))
  })

/** Requests come at a fixed rate, and count from when they were due, so a server that stalls does not get fewer. */
export const during = (server: Server, answers: ReadonlyArray<string>, work: Promise<unknown>): Promise<Traffic> =>
  record(server, answers, async (request) => {
    const requests = []
    const over = work.then(() => true)
    for (let due = performance.now(); ; due += GAP_MILLIS) {
      if (await Promise.race([over, sleep(Math.max(0, due - performance.now()), false)])) break
      requests.push(request(Math.min(due, performance.now())))
    }
    await Promise.all(requests)
  })
