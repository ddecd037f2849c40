/** The shapes that this thread has received, found by their definitions (see `ShapeTree`). */
import { damaged, mix } from "./format.js"
import { ShapeCode, USES_BEFORE_CODE } from "./ShapeCode.js"

/** Past this the table starts afresh. */
const MAX_TABLE_BYTES = 4 * 1024 * 1024
const ENTRY_BYTES = 256

export interface FieldSource {
  value(): unknown
}

const table = new Map<number, Shape>()
let tableBytes = 0
let code = new ShapeCode()

/** An own property, whatever its key. */
export const setField = (target: object, key: string, value: unknown): void => {
  if (key !== "__proto__") (target as Record<string, unknown>)[key] = value
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}

export class Shape {
  private Make: (new (source: FieldSource) => object) | undefined = undefined
  private uses = 0

  constructor(
    readonly definition: Int32Array,
    private readonly keys: ReadonlyArray<string>
  ) {}

  read(source: FieldSource): object {
    if (this.Make !== undefined) return new this.Make(source)
    if (++this.uses === USES_BEFORE_CODE) this.makeCode()
    return this.fill(Object(), source)
  }

  fill(target: object, source: FieldSource): object {
    const { keys } = this
    for (let index = 0; index < keys.length; index++) setField(target, keys[index], source.value())
    return target
  }

  /**
   * A constructor and not a literal: once one message's objects have survived a collection, V8 makes all that a literal
   * gives in the old generation, and short-lived results then cost several times as much.
   */
  private makeCode(): void {
    this.Make = code.make("source", this.keys, (key) => `this[${key}] = source.value()`)
    if (this.Make !== undefined) this.Make.prototype = Object.prototype
  }
}

const add = (hash: number, definition: Int32Array): Shape => {
  if (definition.reduce(mix, 0) !== hash) throw damaged("a shape does not match its hash")
  const keys: Array<string> = JSON.parse(Buffer.from(definition.buffer).toString())

  tableBytes += ENTRY_BYTES + definition.byteLength * 4
  if (tableBytes > MAX_TABLE_BYTES) {
    table.clear()
    tableBytes = 0
    code = new ShapeCode()
  }
  const shape = new Shape(definition, keys)
  table.set(hash, shape)
  return shape
}

/** The shape whose keys are `count` words at `at`. */
export const findShape = (hash: number, words: Int32Array, at: number, count: number): Shape => {
  const known = table.get(hash)
  if (known?.definition.length === count) {
    let index = 0
    while (index < count && known.definition[index] === words[at + index]) index++
    if (index === count) return known
  }
  return add(hash, words.slice(at, at + count))
}
