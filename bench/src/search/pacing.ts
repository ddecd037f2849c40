/** Times a first call and later ones alike: each comes after the same pause. */
import { setTimeout as sleep } from "node:timers/promises"
import { median } from "../measure.js"

export interface Latencies {
  readonly firstMillis: number
  readonly steadyMillis: number
}

export const QUERY = "red lamp"

const PAUSE_MILLIS = 20
const UNTIMED_CALLS = 500
const STEADY_CALLS = 21

export const firstAndSteady = async (call: () => Promise<unknown>): Promise<Latencies> => {
  const paced = async () => {
    await sleep(PAUSE_MILLIS)
    const start = performance.now()
    await call()
    return performance.now() - start
  }
  const firstMillis = await paced()
  for (let count = 0; count < UNTIMED_CALLS; count++) await call()
  const steady = []
  while (steady.length < STEADY_CALLS) steady.push(await paced())
  return { firstMillis, steadyMillis: median(steady) }
}
