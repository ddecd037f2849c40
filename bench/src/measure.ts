/** Compares contenders in interleaved rounds, so that a machine whose speed drifts treats them alike. */

export interface Contender {
  readonly name: string
  /** Does `count` operations, and throws if a result is wrong. */
  run(count: number): Promise<void>
}

export interface Row {
  readonly work: string
  /** Operations a second, the median of the rounds. */
  readonly ours: number
  readonly peer: string
  readonly theirs: number
  /** The median of each round's ratio to the peer with the best median. */
  readonly ratio: number
}

const ROUNDS = 7
const ROUND_MILLIS = 250
const WARM_UP_MILLIS = 1500

const median = (values: ReadonlyArray<number>): number => values.toSorted((a, b) => a - b)[values.length >> 1]

const rate = async (contender: Contender, count: number): Promise<number> => {
  const start = performance.now()
  await contender.run(count)
  return count / ((performance.now() - start) / 1000)
}

/** Warms a contender up, and finds the count that fills a round. */
const calibrate = async (contender: Contender): Promise<number> => {
  let count = 4
  for (const end = performance.now() + WARM_UP_MILLIS; performance.now() < end; ) {
    count = Math.ceil(((await rate(contender, count)) * ROUND_MILLIS) / 1000)
  }
  return count
}

export const compare = async (work: string, ours: Contender, peers: ReadonlyArray<Contender>): Promise<Row> => {
  const entries = []
  for (const contender of [ours, ...peers])
    entries.push({ contender, count: await calibrate(contender), rates: [] as Array<number> })
  for (let round = 0; round < ROUNDS; round++) {
    for (const entry of round % 2 === 0 ? entries : entries.toReversed())
      entry.rates.push(await rate(entry.contender, entry.count))
  }
  const [own, ...others] = entries
  const [best] = others.toSorted((a, b) => median(b.rates) - median(a.rates))
  const ratio = median(own.rates.map((value, round) => value / best.rates[round]))
  return { work, ours: median(own.rates), peer: best.contender.name, theirs: median(best.rates), ratio }
}

export const check = (actual: unknown, expected: unknown): void => {
  if (actual !== expected) throw new Error(`A benchmark got ${actual} where ${expected} is right`)
}
