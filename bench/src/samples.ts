/** Values of the kinds that services send. Each has been through JSON or a Buffer, as real ones have. */

import { Point } from "./points.js"

export interface Sample {
  readonly name: string
  readonly make: () => unknown
}

/** The same numbers on every run. */
const randomBelow = (): ((limit: number) => number) => {
  let state = 1
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * limit)
  }
}

const times = <A>(count: number, make: (index: number, below: (limit: number) => number) => A): Array<A> => {
  const below = randomBelow()
  return Array.from({ length: count }, (_, index) => make(index, below))
}

const parsed = <A>(value: A): A => JSON.parse(JSON.stringify(value))

const word = (below: (limit: number) => number): string =>
  Array.from({ length: 3 + below(8) }, () => String.fromCharCode(97 + below(26))).join("")

const user = (id: number, below: (limit: number) => number) => ({
  id,
  name: `${word(below)} ${word(below)}`,
  email: `${word(below)}${id}@example.com`,
  active: below(2) === 0,
  admin: below(20) === 0,
  tags: Array.from({ length: 1 + below(4) }, () => word(below)),
  address: { street: `${below(999)} ${word(below)} Street`, city: word(below), zip: String(10_000 + below(89_999)) }
})

export const records = (count: number): ReadonlyArray<unknown> => parsed(times(count, user))

const text = (length: number, first: number, range: number): string =>
  Buffer.from(Uint16Array.from(times(length, (_, below) => first + below(range))).buffer).toString("utf16le")

const tree = (depth: number, below: (limit: number) => number): unknown =>
  depth === 0
    ? [{ type: "Literal", value: below(1e6) / 100 }, { type: "Name", name: word(below) }, null][below(3)]
    : below(2) === 0
      ? { type: "Binary", operator: "+", left: tree(depth - 1, below), right: tree(depth - 1, below) }
      : { type: "Call", callee: word(below), args: [tree(depth - 1, below), tree(depth - 1, below)] }

/** `scale` multiplies each size. */
export const common = (scale: number): ReadonlyArray<Sample> => {
  const count = (base: number) => (base * scale).toLocaleString("en")
  return [
    ...[10, 1000, 20_000].map((base) => ({ name: `${count(base)} records`, make: () => records(base * scale) })),
    { name: `${count(100_000)} numbers`, make: () => parsed(times(100_000 * scale, (_, below) => below(1e9) / 1000)) },
    { name: `${count(10_000)} words`, make: () => parsed(times(10_000 * scale, (_, below) => word(below))) },
    {
      name: `a Map of ${count(10_000)}`,
      make: () => new Map(parsed(times(10_000 * scale, (index, below) => [`${word(below)}${index}`, index] as const)))
    },
    { name: `${count(100)} kB of text`, make: () => Buffer.from(text(100_000 * scale, 32, 95)).toString() },
    { name: `${count(1_000_000)} CJK characters`, make: () => text(1_000_000 * scale, 0x4e00, 20_000) },
    { name: `a Buffer of ${count(64)} KiB`, make: () => Buffer.alloc(65_536 * scale, "bytes") },
    { name: `a Float64Array of ${count(8)} MiB`, make: () => new Float64Array(2 ** 20 * scale).map((_, at) => at / 3) }
  ]
}

export const points: Sample = {
  name: "5,000 instances of a class",
  make: () => times(5000, (x, below) => new Point(x, below(1e6) / 7, word(below)))
}

export const irregular: ReadonlyArray<Sample> = [
  {
    name: "2,000 events with optional fields",
    make: () =>
      parsed(
        times(2000, (id, below) => {
          const fields = ["user", "path", "status", "referrer", "agent", "region", "plan", "error", "trace", "retry"]
          return Object.fromEntries([["id", id], ...fields.flatMap((key) => (below(2) ? [[key, word(below)]] : []))])
        })
      )
  },
  {
    name: "2,000 objects whose keys never recur",
    make: () => parsed(times(2000, (id, below) => ({ [word(below)]: id, [word(below)]: word(below) })))
  },
  {
    name: "an object with 10,000 keys",
    make: () => parsed(Object.fromEntries(times(10_000, (index, below) => [`${word(below)}${index}`, index])))
  },
  { name: "a syntax tree, 12 deep", make: () => parsed(tree(12, randomBelow())) },
  {
    name: "5,000 rows of mixed cells",
    make: () => parsed(times(5000, (id, below) => [id, word(below), below(1e6) / 100, null, below(2) === 0]))
  },
  {
    name: "20,000 coordinate pairs",
    make: () => parsed(times(20_000, (_, below) => [below(1e6) / 7, below(1e6) / 7]))
  },
  {
    name: "2,000 orders with Dates and shared parts",
    make: () => {
      const customers = records(50)
      return times(2000, (id, below) => ({
        id,
        at: new Date(below(1e12)),
        total: below(1e5) / 100,
        by: customers[below(50)]
      }))
    }
  },
  points,
  {
    name: "500 posts in mixed scripts",
    make: () =>
      parsed(times(500, (id, below) => ({ id, body: text(20 + below(400), [97, 0x430, 0x4e00][id % 3], 26) })))
  },
  { name: "200 Float32Arrays of 384", make: () => times(200, (id) => new Float32Array(384).fill(id / 7)) }
]
