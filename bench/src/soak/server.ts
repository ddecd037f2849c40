/**
 * The server example under load on loopback, with timeouts, clients that leave, and tasks that go wrong. It fails if a
 * request is not answered or gets the wrong answer, if the server dies, or if its memory, descriptors or threads grow.
 */
import { setTimeout as sleep } from "node:timers/promises"
import argon2 from "argon2"
import * as Effect from "effect/Effect"
import { seededBelow } from "#twin/soak/runtime.js"
import { type Response, startServer } from "../server/client.js"
import { fail } from "./calls.js"
import { findGrowth, ROUNDS, type Weight } from "./growth.js"
import { family, seconds, seed } from "./settings.js"

const CLIENTS = 12
const ANSWER_MILLIS = 30_000
const FAULT_GAP_MILLIS = 150
const VERIFIED_ONE_IN = 20

/** The status with which each route of a faulty task answers. */
const FAULTS = Object.entries({
  throwsLate: 200,
  rejectsLate: 200,
  exitsLate: 200,
  exits: 500,
  spins: 504,
  hashesLong: 504
})

// Or glibc keeps argon2's freed blocks, hundreds of MiB of them, which would hide a leak or pass for one.
process.env.MALLOC_MMAP_THRESHOLD_ = String(2 ** 20)
const server = await startServer("faulty", [family])
const counts = { hashes: 0, left: 0, faults: 0 }

const expectStatus = async (status: number, path: string, body?: string): Promise<Response> => {
  const response = await server
    .call(path, body, AbortSignal.timeout(ANSWER_MILLIS))
    .catch((error) => fail(`${path} was not answered: ${error}`))
  return response.status === status ? response : fail(`${path} gave ${response.status} ${response.body}`)
}

const randomFor = (name: string | number) => {
  const below = seededBelow([seed, name].join())
  return (bound: number) => Effect.runSync(below(bound))
}

const healthyClient = (below: (bound: number) => number) => async () => {
  const password = `password ${below(2 ** 30)}`
  if (below(10) === 0) {
    const leaving = server.call("/hash", password, AbortSignal.timeout(below(30)))
    const status = await leaving.then(
      (response) => response.status,
      (error) => (error.name === "AbortError" ? "left" : error)
    )
    if (status === "left") counts.left++
    else if (status !== 200) fail(`/hash gave ${status} to a client that stayed`)
    return
  }

  const { body } = await expectStatus(200, "/hash", password)
  const isRight =
    below(VERIFIED_ONE_IN) > 0 ? body.startsWith("$argon2id$") : await argon2.verify(body.trim(), password)
  if (!isRight) fail(`/hash gave the wrong hash ${body}`)
  counts.hashes++
}

const faultyClient = async () => {
  const [name, status] = FAULTS[counts.faults++ % FAULTS.length]
  await expectStatus(status, `/${name}`)
  await expectStatus(200, "/metrics")
  await sleep(FAULT_GAP_MILLIS)
}

const clients = [faultyClient, ...Array.from({ length: CLIENTS }, (_, index) => healthyClient(randomFor(index)))]
const samples: Array<Weight & typeof counts> = []
for (let round = 0; round < ROUNDS; round++) {
  const end = performance.now() + (seconds * 1000) / ROUNDS
  await Promise.all(
    clients.map(async (client) => {
      while (performance.now() < end) await client()
    })
  )
  // Threads that were killed are still ending.
  await sleep(400)
  samples.push({ ...counts, ...JSON.parse((await expectStatus(200, "/weight")).body) })
}

const exitCode = await server.stop()
console.table(samples)
const faults = [
  ...findGrowth(samples),
  ...(counts.faults < FAULTS.length || counts.left === 0 ? ["the run was too short to try every fault"] : []),
  // Null is death by a signal. Effect's `runMain` has its own code for an interruption.
  ...(exitCode === 0 || exitCode === 130 ? [] : [`the server ended with ${exitCode}`])
]
if (faults.length > 0) fail(faults.join(", "))
console.log(`Every request was answered rightly or left by its client, and nothing grew (seed ${seed}, ${family}).`)
