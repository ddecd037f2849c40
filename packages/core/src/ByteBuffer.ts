/** A growable, writable run of bytes on the ConstBuffer heap, which freezes into a ConstBuffer. */
import "#requirements"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Bytes, ConstBuffer, type Handle } from "./ConstBuffer.js"
import type { Origin } from "./internal/backends/Watcher.js"
import { compareByIdentity } from "./internal/mechanisms/base/identity.js"
import { watchedOrigin } from "./internal/mechanisms/base/origin.js"
import { Growable } from "./internal/mechanisms/memory/Growable.js"
import { attempt } from "./internal/services/base/attempt.js"
import { scopedHandle } from "./internal/services/base/scopes.js"
import { buffersSlot, exposed } from "./internal/services/buffers/service.js"
import type { Closed, InvalidArgument, OutOfMemory } from "./PalError.js"

type Change = Effect.Effect<void, OutOfMemory | InvalidArgument | Closed>

/** A call that fails changes nothing, and new bytes read as zero. A ByteBuffer stays on the thread that made it. */
export interface ByteBuffer {
  /**
   * The contents, to read or write. Throws `Closed` once released.
   *
   * The view is safe to keep: it never shows or reaches another buffer. What it shows changes only by `fill`, by writes
   * through views, and where this buffer grows back over what `shrink` removed. After `build`, `freeze` or a change of
   * size, a write to it may no longer reach this buffer.
   */
  readonly bytes: Uint8Array
  /**
   * The contents where they lie, which lets `freeze` and direct I/O copy nothing. The view is valid only until `bytes` is
   * read or the buffer is built, resized, frozen or released. After that it shows, and can overwrite, other buffers.
   */
  readonly unsafeBytes: Uint8Array
  readonly size: number
  /** Gives an empty buffer `size` zeros. Fails for 0, and once the buffer has content. */
  reserve(size: number): Change
  /** Replaces the contents with a copy of `source`. With no source, or an empty one, it empties the buffer. */
  build(source?: Bytes | ByteBuffer): Change
  append(source: Bytes | ByteBuffer): Change
  prepend(source: Bytes | ByteBuffer): Change
  /** Adds `count` zeros at the end. Fails for 0. */
  enlarge(count: number): Change
  /** Removes `count` bytes, from the end by default. Fails for 0, and for more than the size. */
  shrink(count: number, from?: "start" | "end"): Effect.Effect<void, InvalidArgument | Closed>
  fill(byte: number): Effect.Effect<void, InvalidArgument | Closed>
  readonly clone: Effect.Effect<ByteBuffer, OutOfMemory | Closed, Scope.Scope>
  /** Moves the contents into a ConstBuffer, and leaves this buffer empty. It copies them only if `bytes` was read. */
  readonly freeze: Effect.Effect<Handle, Closed, Scope.Scope>
  /** Frees the contents before the Scope ends. Doing so again does nothing. */
  readonly release: Effect.Effect<void>
}

const unwrap = (source: Bytes | ByteBuffer): Bytes => (source instanceof Face ? source.unsafeBytes : (source as Bytes))

class Face implements ByteBuffer {
  static {
    compareByIdentity(Face)
  }

  readonly #inner: Growable

  constructor(inner: Growable) {
    this.#inner = inner
  }

  static make<E>(inner: () => Growable, origin?: Origin): Effect.Effect<ByteBuffer, E, Scope.Scope> {
    return Effect.map(scopedHandle<Growable, E>(inner, origin), (growable) => new Face(growable))
  }

  get bytes(): Uint8Array {
    return this.#inner.bytes
  }
  get unsafeBytes(): Uint8Array {
    return this.#inner.unsafeBytes
  }
  get size(): number {
    return this.#inner.size
  }
  get clone(): ByteBuffer["clone"] {
    return Face.make(() => Growable.from(this.#inner.heap, this.unsafeBytes))
  }
  get freeze(): ByteBuffer["freeze"] {
    return scopedHandle(() => exposed(this.#inner.freeze()))
  }
  get release(): Effect.Effect<void> {
    return Effect.sync(() => this.#inner.dispose())
  }
  reserve(size: number): Change {
    return attempt(() => this.#inner.reserve(size))
  }
  build(source?: Bytes | ByteBuffer): Change {
    return attempt(() => this.#inner.build(source === undefined ? new Uint8Array() : unwrap(source)))
  }
  append(source: Bytes | ByteBuffer): Change {
    return attempt(() => this.#inner.append(unwrap(source)))
  }
  prepend(source: Bytes | ByteBuffer): Change {
    return attempt(() => this.#inner.prepend(unwrap(source)))
  }
  enlarge(count: number): Change {
    return attempt(() => this.#inner.enlarge(count))
  }
  shrink(count: number, from: "start" | "end" = "end"): Effect.Effect<void, InvalidArgument | Closed> {
    return attempt(() => this.#inner.shrink(count, from))
  }
  fill(byte: number): Effect.Effect<void, InvalidArgument | Closed> {
    return attempt(() => this.#inner.fill(byte))
  }
}

/** Makes a buffer that is empty, holds a copy of some bytes, or holds a number of zeros. */
export const make = (
  initial: Bytes | ByteBuffer | number = 0
): Effect.Effect<ByteBuffer, OutOfMemory | InvalidArgument | Closed, ConstBuffer | Scope.Scope> => {
  const origin = watchedOrigin()
  return Effect.flatMap(ConstBuffer, (buffers) =>
    Face.make<OutOfMemory | InvalidArgument | Closed>(
      () => Growable.from(buffersSlot.of(buffers), typeof initial === "number" ? initial : unwrap(initial)),
      origin
    )
  )
}
