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
/** A mapped file is copied to be compared, so much at a time. */
const COMPARED_BYTES = 1024 * 1024
const RELEASED = "was released, by `release`, the end of its Scope or task, or the next pull of its Stream"

/** An error often outlives the handles that it holds, and an Effect that compares everything compares those too. */
const orIfClosed = <A>(error: unknown, answer: A): A => {
  if (COMPARES_EVERYTHING && error instanceof Closed) return answer
  throw error
}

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
    return this.block.isMapped ? this.block.sharedSegment.copy(this.#offset, this.size) : ownedCopy(this.unsafeBytes)
  }

  /** How the library reads a user's handle: valid until the release, and safe for a mapped file too. Throws `Closed`. */
  read(): Uint8Array {
    return this.block.isMapped ? this.toUint8Array() : this.unsafeBytes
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
    const { contents, countedBytes, heap } = this.seal(origin).block
    heap.watcher?.opened(
      contents === undefined ? `a ConstBuffer of ${this.size} bytes` : `a ${contents.kind} of ${countedBytes} bytes`,
      origin,
      owner,
      () => !this.released && !heap.isAbandoned
    )
  }

  equals(that: unknown): boolean {
    if (this === that) return true
    if (!(that instanceof Handle) || that.size !== this.size) return false

    try {
      for (let at = 0; at === 0 || at < this.size; at += COMPARED_BYTES) {
        const count = Math.min(COMPARED_BYTES, this.size - at)
        if (Buffer.compare(this.#part(at, count), that.#part(at, count)) !== 0) return false
      }
      return true
    } catch (error) {
      return orIfClosed(error, false)
    }
  }

  /** FNV-1a over the size and an even sample of the bytes, so that hashing does not grow with size. */
  hash(): number {
    const { size } = this
    const step = Math.ceil(size / HASHED_BYTES)
    try {
      const bytes = this.block.isMapped && size > COMPARED_BYTES ? undefined : this.read()
      let hash = 0x811c9dc5 ^ size
      for (let at = 0; at < size; at += step) hash = Math.imul(hash ^ (bytes?.[at] ?? this.#part(at, 1)[0]), 0x01000193)
      return hash >> 1
    } catch (error) {
      return orIfClosed(error, size)
    }
  }

  #part(at: number, count: number): Uint8Array {
    return count === this.size ? this.read() : this.block.read(this.#offset + at, count)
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
  const problem = "is the read-only bytes of a ConstBuffer or a Shared. Use a copy, such as handle.toUint8Array()"
  throw new InvalidArgument({ operation, argument, problem })
}

/** The bytes of anything that the library accepts as bytes. To use them later, retain a handle's block. */
export const bytesOf = (operation: string, argument: string, value: unknown): Uint8Array =>
  value instanceof Handle ? value.read() : checkUint8Array(operation, argument, value)

export const sizeOf = (operation: string, argument: string, value: unknown): number =>
  value instanceof Handle ? value.size : checkUint8Array(operation, argument, value).length
