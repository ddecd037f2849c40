/** One reference to a block. */

import { COMPARES_EVERYTHING, EQUAL, HASH } from "#twin/base/marks.js"
import { Closed, InvalidArgument } from "../../../PalError.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkInteger, invalid } from "../base/check.js"
import { MAX_BUFFER_BYTES } from "../base/limits.js"
import type { Block } from "./Block.js"
import { ownedCopy } from "./copy.js"
import { isReadOnly } from "./readOnly.js"
import { stableView } from "./stableView.js"

/** Something that a Scope or a task lets go of when it ends. */
export interface Owned {
  /** The set that holds it. It leaves the set when it is released early. */
  holder: Set<Owned> | undefined
  dispose(): void
  /** Tells the testkit, if it is watching, that `owner` must end it. */
  watch?(origin: Origin | undefined, owner: object): void
}

export const disposeAll = (handles: Iterable<{ dispose(): void }>): void => {
  for (const handle of handles) handle.dispose()
}

const HASHED_BYTES = 256
const RELEASED = "was released, by `release`, the end of its Scope or task, or the next pull of its Stream"

export class Handle implements Owned {
  holder: Set<Owned> | undefined = undefined
  #block: Block | undefined
  #view: Uint8Array | undefined = undefined
  #stableView: Uint8Array | undefined = undefined
  readonly #offset: number

  /** Takes over one reference to `block`. */
  constructor(
    block: Block,
    offset: number,
    readonly size: number
  ) {
    this.#block = block
    this.#offset = offset
  }

  static whole(block: Block): Handle {
    return new Handle(block, 0, block.sizeBytes)
  }

  /** Throws `Closed` once released. */
  get block(): Block {
    if (this.#block === undefined) throw new Closed({ resource: "ConstBuffer", detail: RELEASED })
    return this.#block
  }

  get offset(): number {
    return this.#offset
  }

  get released(): boolean {
    return this.#block === undefined
  }

  get bytes(): Uint8Array {
    // A copy whose buffer was transferred has lost its length.
    if (this.#stableView?.length === this.size) return this.#stableView

    const { block } = this
    const view = stableView(block, this.#offset, this.size)
    const { watcher } = block.heap
    if (watcher !== undefined && view.buffer !== this.unsafeBytes.buffer) watcher.copied(this, view, block)
    this.#stableView = view
    return view
  }

  get unsafeBytes(): Uint8Array {
    this.#view ??= this.block.view(this.#offset, this.size)
    return this.#view
  }

  toUint8Array(): Uint8Array<ArrayBuffer> {
    return ownedCopy(this.unsafeBytes)
  }

  slice(operation: string, offset: number, size: number): Handle {
    const block = this.block
    checkInteger(operation, "offset", offset, 0, this.size)
    checkInteger(operation, "size", size, 0, this.size - offset)
    return new Handle(block.retain(), this.#offset + offset, size)
  }

  dispose(): void {
    const block = this.#block
    if (block === undefined) return
    if (this.#stableView !== undefined) block.heap.watcher?.freed(this)
    this.#block = this.#view = this.#stableView = undefined
    this.holder?.delete(this)
    this.holder = undefined
    block.release()
  }

  /** Tells the testkit, if it is watching, that the bytes are final. */
  seal(origin: Origin | undefined): this {
    const { block } = this
    if ((block.owner as object) === block.heap) block.heap.watcher?.sealed(block, this.unsafeBytes, origin)
    return this
  }

  watch(origin: Origin | undefined, owner: object): void {
    const { heap } = this.seal(origin).block
    heap.watcher?.opened(
      `a ConstBuffer of ${this.size} bytes`,
      origin,
      owner,
      () => !this.released && !heap.isAbandoned
    )
  }

  equals(that: unknown): boolean {
    if (this === that) return true
    if (!(that instanceof Handle) || that.size !== this.size) return false
    // An error often outlives the handles that it holds.
    if (COMPARES_EVERYTHING && (this.released || that.released)) return false

    const left = this.unsafeBytes
    const right = that.unsafeBytes
    for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false
    return true
  }

  /** FNV-1a over the size and an even sample of the bytes, so that hashing does not grow with size. */
  hash(): number {
    if (COMPARES_EVERYTHING && this.released) return this.size

    const bytes = this.unsafeBytes
    const step = Math.ceil(bytes.length / HASHED_BYTES)
    let hash = 0x811c9dc5 ^ bytes.length
    for (let index = 0; index < bytes.length; index += step) hash = Math.imul(hash ^ bytes[index], 0x01000193)
    return hash >> 1
  }

  toJSON(): unknown {
    return { _id: "ConstBuffer", size: this.size, released: this.released }
  }
}

Object.assign(Handle.prototype, {
  [EQUAL]: Handle.prototype.equals,
  [HASH]: Handle.prototype.hash,
  [Symbol.for("nodejs.util.inspect.custom")]: Handle.prototype.toJSON
})

export const checkHandle = (operation: string, value: unknown): Handle => {
  if (value instanceof Handle) return value
  throw invalid(operation, "handle", "a ConstBuffer handle", value)
}

export const isUint8Array = (value: unknown): value is Uint8Array =>
  value instanceof Uint8Array ||
  (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")

export const checkUint8Array = (operation: string, argument: string, value: unknown): Uint8Array => {
  if (!isUint8Array(value)) throw invalid(operation, argument, "a Uint8Array", value)
  checkInteger(operation, `the length of ${argument}`, value.length, 0, MAX_BUFFER_BYTES)
  return value
}

/** For an array that the library, the kernel or C will write to. */
export const checkTarget = (operation: string, argument: string, value: unknown): Uint8Array => {
  const bytes = checkUint8Array(operation, argument, value)
  if (!isReadOnly(bytes)) return bytes
  const problem = "is the read-only bytes of a ConstBuffer. For a copy to change, use handle.toUint8Array()"
  throw new InvalidArgument({ operation, argument, problem })
}

/** The bytes of anything that the library accepts as bytes. To use them later, retain a handle's block. */
export const bytesOf = (operation: string, argument: string, value: unknown): Uint8Array =>
  value instanceof Handle ? value.unsafeBytes : checkUint8Array(operation, argument, value)
