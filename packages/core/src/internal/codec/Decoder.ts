/** Turns an `Encoder`'s bytes back into values. */
import { yieldablePrototype } from "../effectBridge.js"
import { palPrototype } from "../palErrors.js"
import type { Sync } from "../sync/Sync.js"
import { errorClasses, NodeBuffer, PAL_ERROR, Tag, viewClass, YIELDABLE_ERROR } from "./format.js"
import type { Reader } from "./Reader.js"

const define = (target: object, key: string, value: unknown, enumerable: boolean): void => {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true })
}

const errorPrototype = (kind: number, name: string): Error => {
  if (kind === PAL_ERROR) return palPrototype(name)!
  return kind === YIELDABLE_ERROR ? yieldablePrototype() : errorClasses[kind].prototype
}

export class Decoder<H> {
  private seen: Array<unknown> | undefined = undefined

  constructor(
    private readonly reader: Reader,
    /** What `Tag.Handle` refers to. */
    readonly handles: ReadonlyArray<H>,
    private readonly attachments: ReadonlyArray<unknown> | undefined,
    private readonly sync: Sync
  ) {}

  /** Reads what one `Encoder.add` wrote. */
  next(): unknown {
    this.seen = undefined
    return this.value()
  }

  private value(): unknown {
    const reader = this.reader
    const tag = reader.u8()
    switch (tag) {
      case Tag.Int:
        return reader.i32()
      case Tag.Double:
        return reader.f64()
      case Tag.Text:
        return reader.text()
      case Tag.Undefined:
        return undefined
      case Tag.Null:
        return null
      case Tag.True:
        return true
      case Tag.False:
        return false
      case Tag.Object:
        return this.properties(this.remember({}))
      case Tag.Array: {
        const array = this.remember<Array<unknown>>([])
        for (let left = reader.i32(); left > 0; left--) array.push(this.value())
        return array
      }
      default:
        return this.rare(tag)
    }
  }

  private rare(tag: number): unknown {
    const reader = this.reader
    switch (tag) {
      case Tag.BigInt: {
        const digits = reader.text()
        return digits[0] === "-" ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`)
      }
      case Tag.Seen:
        return this.seen![reader.i32()]
      case Tag.LooseArray:
        return this.properties(this.remember(new Array(reader.f64())))
      case Tag.Map: {
        const map = this.remember(new Map())
        for (let left = reader.i32(); left > 0; left -= 2) map.set(this.value(), this.value())
        return map
      }
      case Tag.Set: {
        const set = this.remember(new Set())
        for (let left = reader.i32(); left > 0; left--) set.add(this.value())
        return set
      }
      case Tag.Date:
        return this.remember(new Date(reader.f64()))
      case Tag.RegExp:
        return this.remember(new RegExp(reader.text(), reader.text()))
      case Tag.Boxed:
        return this.remember(Object(this.value()))
      case Tag.ArrayBuffer:
        return this.remember(new Uint8Array(reader.raw()).buffer)
      case Tag.NodeBuffer:
        return this.remember(NodeBuffer!.from(new Uint8Array(reader.raw()).buffer))
      case Tag.View:
        return this.view()
      case Tag.Error:
        return this.error()
      case Tag.Handle:
        return this.remember(this.handles[reader.i32()])
      case Tag.Sync: {
        const [record, id, flavour] = [reader.i32(), reader.i32(), reader.i32()]
        return this.remember(this.sync.receive({ record, id, flavour, type: reader.text(), label: reader.text() }))
      }
      case Tag.Attachment:
        return this.remember(this.attachments![reader.i32()])
      default:
        throw new Error(`effect-pal: a message between threads has the unknown tag ${tag}`)
    }
  }

  private remember<A>(value: A): A {
    if (this.seen === undefined) this.seen = [value]
    else this.seen.push(value)
    return value
  }

  private properties(target: object): object {
    for (let left = this.reader.i32(); left > 0; left--) {
      const key = this.reader.key()
      if (key === "__proto__") define(target, key, this.value(), true)
      else (target as Record<string, unknown>)[key] = this.value()
    }
    return target
  }

  private view(): ArrayBufferView {
    // The encoder numbered the view before its buffer.
    this.remember(undefined)
    const index = this.seen!.length - 1
    const View = viewClass(this.reader.text())
    const byteOffset = this.reader.f64()
    const length = this.reader.f64()
    const view = new View(this.value() as ArrayBufferLike, byteOffset, length)
    this.seen![index] = view
    return view
  }

  private error(): Error {
    const kind = this.reader.u8()
    const name = this.reader.text()
    const error = this.remember(new Error())
    Object.setPrototypeOf(error, errorPrototype(kind, name))
    error.stack = undefined as never
    for (const enumerable of [false, true]) {
      for (let left = this.reader.i32(); left > 0; left--) define(error, this.reader.key(), this.value(), enumerable)
    }
    return error
  }
}
