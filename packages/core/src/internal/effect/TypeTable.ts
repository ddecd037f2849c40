/**
 * Finds the row of a table of Effect's data types that a value belongs to, by samples that Effect's public constructors
 * make. Nothing here knows what a type id or a prototype looks like, so a new Effect can cost a refusal and no more:
 *
 * 1. A value is of a row's type if it has the same type ids as a sample, or the same prototypes if the type has no id.
 * 2. A sample that is split and joined again must be what it was. Otherwise its type is refused.
 * 3. If a sample has a field that its row does not know, each value must keep that field, or is refused.
 * 4. What no row recognises is refused by the codec, since it has a type id or would lose a member.
 *
 * Samples are made when a value first needs them, in the order of the table.
 */
import * as Equal from "effect/Equal"
import type { DataType, RebuiltType } from "../backends/EffectDataTypes.js"
import { chainOf } from "../mechanisms/codec/members.js"
import { Refusal } from "../mechanisms/codec/Refusal.js"
import { typeIdsOf } from "../mechanisms/codec/typeIds.js"

export type Row = DataType & {
  /** For a type that has an id: values with each option set. */
  readonly samples?: () => ReadonlyArray<object>
  /** For any other. It is asked once for a prototype. */
  readonly recognises?: (value: object, ids: ReadonlyArray<string>) => boolean
  /** The own fields that `split` reads, or that `join` works out again. */
  readonly fields?: ReadonlyArray<string>
}

/** The index of a type, or those of its variants by tag. */
type Found = number | Map<unknown, number>

const idsOf = (value: object): ReadonlyArray<string> => typeIdsOf(value, Object.getPrototypeOf(value))

const variantOf = ({ _op, _tag }: { _op?: unknown; _tag?: unknown }): unknown => _op ?? _tag

const changed = (name: string): Refusal =>
  Refusal.ofEffect(name, `it is Effect's ${name}, which this version of Effect has changed; update effect-pal`)

const textOf = (value: unknown): string =>
  JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part))

const survives = ({ join, split }: RebuiltType, sample: object): boolean => {
  try {
    const copy = join([...split(sample as never)] as Array<never>)
    const isEqual = !Equal.isEqual(sample) || Equal.equals(sample, copy)
    return isEqual && Object.getPrototypeOf(copy) === Object.getPrototypeOf(sample) && textOf(copy) === textOf(sample)
  } catch {
    return false
  }
}

const checked = (name: string, row: Row, samples: ReadonlyArray<object>): DataType => {
  if (!("split" in row)) return row
  const isKnown = (key: string) => row.fields?.includes(key) !== false || /^(_tag|_op|~effect\/.*)$/.test(key)
  const unknown = samples.flatMap(Object.keys).filter((key) => !isKnown(key))
  const isSound = samples.every((sample) => survives(row, sample))
  if (isSound && unknown.length === 0) return row

  const split: RebuiltType["split"] = (value, classes) => {
    if (!isSound) throw changed(name)
    const parts = row.split(value, classes)
    const copy = row.join([...parts] as Array<never>) as Record<string, unknown> | undefined
    if (copy !== undefined && unknown.every((key) => Equal.equals(value[key], copy[key]))) return parts
    throw changed(name)
  }
  return { ...row, split }
}

const shapeOf = (level: object): string =>
  Object.entries(Object.getOwnPropertyDescriptors(level))
    .map(([key, { value }]) => (key === "constructor" ? key : `${key}/${value?.length}`))
    .concat(Object.getOwnPropertySymbols(level).map(String))
    .join()

/** Recognises the instances of a sample's class and of its subclasses, from any copy of Effect. */
export const like = (sample: object): ((value: object, ids: ReadonlyArray<string>) => boolean) => {
  const shapes = chainOf(Object.getPrototypeOf(sample)).slice(0, -1).map(shapeOf)
  return (value, ids) => {
    const chain = chainOf(Object.getPrototypeOf(value)).slice(0, -1).slice(-shapes.length)
    return (
      ids.length === 0 && chain.length === shapes.length && chain.every((level, at) => shapeOf(level) === shapes[at])
    )
  }
}

export class TypeTable {
  readonly all: Array<DataType>
  private readonly rows: ReadonlyArray<readonly [string, Row]>
  private readonly byIds = new Map<string, Found>()
  private readonly byClass = new WeakMap<object, number>()
  private sampled = 0

  /** A name with a space is that of a variant, which its tag tells from the others. */
  constructor(rows: Readonly<Record<string, Row>>) {
    this.rows = Object.entries(rows)
    this.all = Object.values(rows)
  }

  indexOfName(name: string): number {
    return this.rows.findIndex(([own]) => own === name)
  }

  /** The index in `all`, or -1. An error whose ids are unknown may still be of a class that a row recognises. */
  indexOf(value: object, prototype: object): number {
    const ids = typeIdsOf(value, prototype)
    const index = ids.length === 0 ? -1 : this.withIds(ids.length === 1 ? ids[0] : ids.join(), value)
    return index >= 0 || (ids.length > 0 && !(value instanceof Error)) ? index : this.ofClass(value, prototype, ids)
  }

  private withIds(ids: string, value: object): number {
    for (; ; this.sample(this.sampled++)) {
      const found = this.byIds.get(ids)
      const index = typeof found === "object" ? found.get(variantOf(value)) : found
      if (index !== undefined || this.sampled === this.rows.length) return index ?? -1
    }
  }

  private ofClass(value: object, prototype: object, ids: ReadonlyArray<string>): number {
    let index = this.byClass.get(prototype)
    if (index === undefined) {
      index = this.rows.findIndex(([, { recognises }]) => recognises?.(value, ids))
      this.byClass.set(prototype, index)
    }
    return index
  }

  private sample(index: number): void {
    const [name, row] = this.rows[index]
    let samples: ReadonlyArray<object>
    try {
      samples = row.samples?.() ?? []
    } catch {
      // Its constructor has changed, so its values go unrecognised.
      return
    }

    const [type, variant] = name.split(" ")
    this.all[index] = checked(type, row, samples)
    for (const sample of samples) {
      const ids = idsOf(sample).join()
      const variants = this.byIds.get(ids) as Map<unknown, number> | undefined
      this.byIds.set(ids, variant === undefined ? index : (variants ?? new Map()).set(variantOf(sample), index))
    }
  }
}
