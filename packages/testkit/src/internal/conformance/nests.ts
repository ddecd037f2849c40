/** Seeded nests of JavaScript's and Effect's values, and a way to compare two of them. */
import * as BigDecimal from "effect/BigDecimal"
import * as Cause from "effect/Cause"
import * as Chunk from "effect/Chunk"
import * as DateTime from "effect/DateTime"
import * as Duration from "effect/Duration"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as samples from "#twin/conformance/dataSamples.js"
import { Random } from "../Random.js"

/** Which values a nest holds: those that structured clone carries, those that `Equal` compares, or both. */
export type Mix = "javascript" | "effect" | "both"

const KEYS = ["id", "name", "_tag", "", "7", "__proto__", "constructor", "a b", '"}\\', "\u2028", "\ud800", "長"]
const NUMBERS = [0, -0, 2 ** 25 - 1, 2 ** 25, -(2 ** 25), -(2 ** 25) - 1, 2 ** 31, -(2 ** 31), 0.1, 1e300, -Infinity]
/** Around the sizes at which the codec changes its way. */
const TEXT_LENGTHS = [0, 1, 3, 8, 13, 40, 700, 2047, 2048, 2049]
const LIST_LENGTHS = [2, 3, 63, 64, 200]

class Nests {
  private readonly random: Random
  /** Objects that a later part may refer to again. */
  private readonly made: Array<unknown> = []

  constructor(
    seed: number,
    private readonly mix: Mix
  ) {
    this.random = new Random(seed, 0)
  }

  value(depth: number, mix: Mix = this.mix): unknown {
    const { made, random } = this
    if (depth === 0 || random.below(5) === 0) return this.primitive()
    if (mix === this.mix && made.length > 0 && random.below(8) === 0) return this.pick(made)
    const isEffect = mix === "effect" || (mix === "both" && random.below(2) === 0)
    const value = isEffect ? this.effect(depth - 1, mix) : this.javascript(depth - 1)
    made.push(value)
    return value
  }

  private pick<A>(choices: ReadonlyArray<A>): A {
    return choices[this.random.below(choices.length)]
  }

  private some<A>(make: () => A, count: number = this.random.below(5)): Array<A> {
    return Array.from({ length: count }, make)
  }

  private text(): string {
    const limit = this.pick([128, 128, 256, 0x10000])
    return String.fromCharCode(...this.some(() => this.random.below(limit), this.pick(TEXT_LENGTHS)))
  }

  private primitive(): unknown {
    return this.pick<() => unknown>([
      () => this.text(),
      () => this.pick(KEYS),
      () => this.random.below(2000) - 1000,
      () => this.pick(NUMBERS),
      () => this.pick([true, false, null, undefined, 0n, -(3n ** 90n)])
    ])()
  }

  private javascript(depth: number): unknown {
    const { random } = this
    const part = () => this.value(depth)
    const record = (keys: Array<string>) => Object.fromEntries(keys.map((key) => [key, part()]))
    const numbers = (number: () => unknown) => this.some(number, this.pick(LIST_LENGTHS))
    return this.pick<() => unknown>([
      () => record(this.some(() => this.pick(KEYS))),
      () => record(["id", "name"]),
      () => record(this.some(() => this.text())),
      () => this.some(part),
      () => numbers(() => random.below(2 ** 31) - 2 ** 30),
      () => numbers(() => (random.below(40) > 0 ? random.next() : this.pick([...NUMBERS, Number.NaN]))),
      () => numbers(() => (random.below(40) > 0 ? random.below(9) : this.primitive())),
      () =>
        Object.assign(
          numbers(() => random.below(9)),
          { [this.pick(["named", "-1", "300"])]: part() }
        ),
      () => new Map(this.some(() => [part(), part()])),
      () => new Set(this.some(part)),
      () => this.pick([new Date(random.below(2 ** 42)), /a+\//giu, Object(1), Object("s"), Object(2n)]),
      () => Uint16Array.from(numbers(() => random.below(2 ** 16))).subarray(random.below(2)),
      () => {
        const cyclic: Record<string, unknown> = { part: part() }
        return Object.assign(cyclic, { list: [cyclic] })
      }
    ])()
  }

  private effect(depth: number, mix: Mix): unknown {
    const { random } = this
    const part = () => this.value(depth, mix)
    const key = () => this.pick([random.below(9), this.pick(KEYS), samples.array([random.below(9), Option.none()])])
    const cause = (levels: number): Cause.Cause<unknown> =>
      levels === 0
        ? this.pick([Cause.empty, Cause.fail(part()), Cause.die(this.text()), samples.interrupted])
        : this.pick(samples.causeJoins)(cause(levels - 1), cause(0))
    const instant = samples.instantAt(random.below(2 ** 42))
    return this.pick<() => unknown>([
      () => this.pick([Option.some, samples.left, samples.right, Exit.succeed, Redacted.make])(part()),
      () => Option.none(),
      () => cause(random.below(3)),
      () => Exit.failCause(cause(0)),
      () => Chunk.appendAll(Chunk.fromIterable(this.some(part)), Chunk.of(part())),
      () => samples.ownType(this.some(part)),
      () => HashMap.fromIterable(this.some(() => [key(), part()])),
      () => HashSet.fromIterable(this.some(key)),
      () => samples.struct({ id: part(), name: part() }),
      () => samples.array(this.some(part)),
      () => this.pick([Duration.millis(random.below(1e6)), Duration.nanos(7n), Duration.infinity]),
      () => this.pick([instant, DateTime.setZoneOffset(instant, 3_600_000)]),
      () => BigDecimal.make(BigInt(random.below(1e9)), random.below(5))
    ])()
  }
}

export const nest = (seed: number, mix: Mix): unknown => new Nests(seed, mix).value(4)

const partsOf = (value: object): Iterable<unknown> => {
  const hidden = samples.hiddenParts(value)
  if (hidden !== undefined) return hidden
  if (Redacted.isRedacted(value)) return [Redacted.value(value)]
  if (value instanceof Map || HashMap.isHashMap(value)) return [...value].flat()
  if (value instanceof Set || HashSet.isHashSet(value) || Chunk.isChunk(value)) return value
  if (Exit.isExit(value)) return [Exit.isSuccess(value) ? value.value : value.cause]
  if (Duration.isDuration(value) || DateTime.isDateTime(value) || value instanceof RegExp) return [String(value)]
  if (BigDecimal.isBigDecimal(value)) return [value.value, value.scale]
  if (value instanceof Uint16Array) return [value.byteOffset, ...value]
  const primitive = Object.getPrototypeOf(value).valueOf.call(value)
  return primitive === value ? [Array.isArray(value) && value.length, ...Object.entries(value).flat()] : [primitive]
}

/**
 * All that a program can see of a nest, as a flat list: each prototype, key and primitive, and which of JavaScript's
 * objects are the same one.
 */
export const outline = (root: unknown): Array<unknown> => {
  const lines: Array<unknown> = []
  const numbers = new Map<object, number>()
  const visit = (value: unknown): void => {
    if (typeof value !== "object" || value === null) return void lines.push(value)
    if (numbers.has(value)) return void lines.push(`object ${numbers.get(value)}`)
    if (!Equal.isEqual(value)) numbers.set(value, numbers.size)
    lines.push(Object.getPrototypeOf(value))
    for (const part of partsOf(value)) visit(part)
    lines.push("end")
  }
  visit(root)
  return lines
}
