/** What a Shared and a SharedMap have in common: one reference to the memory. `retain` is added through the seam. */
import { Closed } from "../../../PalError.js"
import type { ListedClass } from "../../backends/Definition.js"
import { compareByIdentity } from "../base/identity.js"
import type { Receiver } from "../codec/Decoder.js"
import { unreadable } from "../codec/Refusal.js"
import { Handle } from "../memory/Handle.js"
import type { SharedKind } from "../memory/Segment.js"
import type { ClassList } from "./EntryDecoder.js"
import { Shelf } from "./Shelf.js"

const ENDED = "has ended with its Scope or its task, or at the next pull of its Stream. To keep one, use `retain`"

export abstract class SharedRef {
  abstract readonly kind: SharedKind
  readonly #handle: Handle
  readonly #classes: ClassList
  readonly #receiver: Receiver

  /** Whoever owns the handle ends this with it. */
  constructor(handle: Handle, classes: ReadonlyArray<ListedClass>, receiver: Receiver) {
    this.#handle = handle
    this.#classes = { all: classes }
    this.#receiver = receiver
  }

  get handle(): Handle {
    return this.#handle
  }

  /** Those that it was made with, as this thread has them. */
  get classes(): ReadonlyArray<ListedClass> {
    return this.#classes.all
  }

  /** Throws `Closed`. It must not be kept, since its memory is reused once the handle has been released. */
  get shelf(): Shelf {
    const handle = this.#handle
    if (handle.released || handle.block.heap.isAbandoned) throw this.closedError()
    const segment = handle.block.sharedSegment
    segment.reader ??= new Shelf(segment, this.#receiver, handle.block.heap.watcher)
    return segment.reader as Shelf
  }

  get [Symbol.toStringTag](): string {
    return this.kind
  }

  closedError(): Closed {
    return new Closed({ resource: this.kind, detail: ENDED })
  }

  /** Another reference, which the caller must give an owner. Throws `Closed`. */
  copy(): this {
    if (this.#handle.released) throw this.closedError()
    const Class = this.constructor as new (...args: ConstructorParameters<typeof SharedRef>) => this
    return new Class(Handle.whole(this.#handle.block.retain()), this.classes, this.#receiver)
  }

  toJSON(): unknown {
    return { _id: this.kind, closed: this.#handle.released }
  }

  /** A `decode` is the user's code, so the memory is held while it runs. Throws `TransferError`. */
  protected decode<At>(shelf: Shelf, at: At, read: (shelf: Shelf, at: At, classes: ClassList) => unknown): unknown {
    const block = this.#handle.block.retain()
    try {
      return read(shelf, at, this.#classes)
    } catch (thrown) {
      throw unreadable(this.kind, thrown)
    } finally {
      block.release()
    }
  }
}

Object.assign(SharedRef.prototype, { [Symbol.for("nodejs.util.inspect.custom")]: SharedRef.prototype.toJSON })
compareByIdentity(SharedRef)
