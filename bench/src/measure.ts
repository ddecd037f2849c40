/** Compares contenders in interleaved rounds, so that a machine whose speed drifts treats them alike. */
import { monitorEventLoopDelay } from "node:perf_hooks"
import { setTimeout as sleep } from "node:timers/promises"

export interface Contender {
  readonly name: string
  /** Does `count` operations, and throws if a result is wrong. A program that times itself gives its own seconds. */
  run(count: number): Promise<unknown>
}

export interface Row {
  readonly work: string
  /** By default operations a second. Each figure is the median of the rounds. */
  readonly unit?: string
  readonly ours: number
  readonly peer: string
  readonly theirs: number
  /** The median of each round's ratio to the peer with the best median. Above 1, ours is better. */
  readonly ratio?: number
}

const ROUNDS = 9
const ROUND_MILLIS = 250
const WARM_UP_MILLIS = 1500

export const median = (values: ReadonlyArray<number>): number => values.toSorted((a, b) => a - b)[values.length >> 1]

const rate = async (contender: Contender, count: number): Promise<number> => {
  const start = performance.now()
  const seconds = await contender.run(count)
  return count / (typeof seconds === "number" ? seconds : (performance.now() - start) / 1000)
}

/** Warms a contender up, and finds the count that fills a round. */
const calibrate = async (contender: Contender, minCount = 1): Promise<number> => {
  let count = Math.max(4, minCount)
  for (const end = performance.now() + WARM_UP_MILLIS; performance.now() < end; ) {
    count = Math.max(minCount, Math.ceil(((await rate(contender, count)) * ROUND_MILLIS) / 1000))
  }
  return count
}

/** Runs each measurement once a round, in an order that alternates. Gives each one's results. */
export const interleave = async <A>(
  rounds: number,
  measurements: ReadonlyArray<() => Promise<A>>
): Promise<Array<Array<A>>> => {
  const entries = measurements.map((measure) => ({ measure, results: [] as Array<A> }))
  for (let round = 0; round < rounds; round++) {
    for (const entry of round % 2 === 0 ? entries : entries.toReversed()) entry.results.push(await entry.measure())
  }
  return entries.map(({ results }) => results)
}

/** `rates` are ours and then each peer's. */
export const rank = (
  work: string,
  peers: ReadonlyArray<string>,
  [own, ...others]: ReadonlyArray<ReadonlyArray<number>>
): Row => {
  const [best] = others.toSorted((a, b) => median(b) - median(a))
  const ratio = median(own.map((value, round) => value / best[round]))
  return { work, ours: median(own), peer: peers[others.indexOf(best)], theirs: median(best), ratio }
}

/** With `count`, each of our rounds does that many. */
export const compare = async (
  work: string,
  ours: Contender,
  peers: ReadonlyArray<Contender>,
  count?: number
): Promise<Row> => {
  const measurements = []
  for (const contender of [ours, ...peers]) {
    const calibrated = await calibrate(contender)
    measurements.push(() => rate(contender, contender === ours ? (count ?? calibrated) : calibrated))
  }
  return rank(
    work,
    peers.map(({ name }) => name),
    await interleave(ROUNDS, measurements)
  )
}

/** A row for each of ours, all from the same rounds. A round has at least `minCount` operations. */
export const compareEach = async (
  work: string,
  ours: ReadonlyArray<Contender>,
  peers: ReadonlyArray<Contender>,
  minCount: number,
  rounds: number = ROUNDS
): Promise<Array<Row>> => {
  const measurements = []
  for (const contender of [...ours, ...peers]) {
    const count = await calibrate(contender, minCount)
    measurements.push(() => rate(contender, count))
  }
  const rates = await interleave(rounds, measurements)
  const names = peers.map(({ name }) => name)
  return ours.map(({ name }, index) => rank(`${work}, ${name}`, names, [rates[index], ...rates.slice(ours.length)]))
}

export const check = (actual: unknown, expected: unknown): void => {
  if (actual !== expected) throw new Error(`A benchmark got ${actual} where ${expected} is right`)
}

/** The 99th percentile of how late a timer of 1 ms fires, while a contender works for about a second. */
export const loopDelayMillis = async (contender: Contender): Promise<number> => {
  const start = performance.now()
  await contender.run(20_000)
  const count = Math.ceil((20_000 * 1000) / (performance.now() - start))
  const delays = monitorEventLoopDelay({ resolution: 1 })
  delays.enable()
  await sleep(2)
  await contender.run(count)
  await sleep(2)
  delays.disable()
  return delays.percentile(99) / 1e6
}

/** A row for what is better when it is lower, against the peer for which it is lowest. */
export const lowest = async (
  work: string,
  unit: string,
  contenders: ReadonlyArray<Contender>,
  measure: (contender: Contender) => Promise<number>
): Promise<Row> => {
  const [own, ...others] = (
    await interleave(
      3,
      contenders.map((contender) => () => measure(contender))
    )
  ).map(median)
  const theirs = Math.min(...others)
  return { work, unit, ours: own, peer: contenders[others.indexOf(theirs) + 1].name, theirs, ratio: theirs / own }
}
