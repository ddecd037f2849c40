/**
 * Read-only runs of bytes in shared memory. A handle crosses threads as a few integers, and the bytes stay alive as
 * long as any thread holds a reference to them.
 */
import "#requirements"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Equal from "effect/Equal"
import type * as Scope from "effect/Scope"
import { PACKAGE } from "#twin/base/packageName.js"
import { Handle as HandleImpl } from "./internal/mechanisms/memory/Handle.js"
import type { Closed, InvalidArgument, OutOfMemory } from "./PalError.js"

declare const HandleTypeId: unique symbol

/**
 * A `Uint8Array` to read, which goes wherever one is taken. The methods that would change it cannot be called, and
 * `slice`, `map`, `filter`, `toReversed` and `toSorted` give ordinary arrays.
 *
 * ```ts
 * const text = new TextDecoder().decode(handle.bytes.subarray(4))
 * const backwards = handle.toUint8Array().reverse() // handle.bytes.reverse() does not compile
 * ```
 */
export interface ReadonlyBytes extends Uint8Array {
  readonly [index: number]: number
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly copyWithin: never
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly fill: never
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly reverse: never
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly set: never
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly setFromBase64: never
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly setFromHex: never
  /** The bytes are read-only. Call it on `handle.toUint8Array()`. */
  readonly sort: never
  subarray(begin?: number, end?: number): ReadonlyBytes
}

/** One reference to a buffer. Two handles are `Equal` if their bytes are. */
export interface Handle extends Equal.Equal {
  readonly [HandleTypeId]: true
  /**
   * A view that never changes, however long it is kept and on whichever thread. Other readers may have the same one, so
   * the methods that would write to it, or to a `subarray`, throw. Reading this property throws `Closed` once the handle is
   * released.
   *
   * It is a copy, made once for each handle, except that more than 256 KiB which are read again and again are shared.
   */
  readonly bytes: ReadonlyBytes
  /**
   * The shared memory itself, with no copy or bookkeeping, and only its type against a write. It is valid until the handle
   * is released, and then shows whatever reuses the memory, so give it to nothing that may keep it, such as a Node stream.
   * Of a mapped file that was shortened, touching the missing part ends the process.
   */
  readonly unsafeBytes: ReadonlyBytes
  readonly size: number
  /** Gives up this reference before its Scope ends. Doing so again does nothing. */
  readonly release: Effect.Effect<void>
  /** A new copy in ordinary memory, to write to or transfer, or for `crypto.subtle` and `Response`, which refuse shared memory. */
  toUint8Array(): Uint8Array<ArrayBuffer>
}

/** What is accepted wherever bytes go in. */
export type Bytes = Uint8Array | Handle

/** The heap's use by all of its threads. */
export interface Stats {
  /** Buffers with at least one reference. A slice counts as its parent. */
  readonly liveBuffers: number
  /** The sizes of those buffers, except wrapped and mapped ones. This is what `maxBytes` limits. */
  readonly liveBytes: number
  /** The shared memory that the heap holds, used or not. */
  readonly reservedBytes: number
  /** The highest that `liveBytes` has been. */
  readonly peakBytes: number
}

/** Options of the layers that provide `ConstBuffer`. */
export interface Options {
  /** The limit on `liveBytes`. By default, the memory this process may use. */
  readonly maxBytes?: number | undefined
}

/** Makes buffers. Each handle is released when its Scope ends, if not before. No operation here waits. */
export interface ConstBuffer {
  /** Copies bytes, from a `Uint8Array`, a handle or a ByteBuffer. */
  create(
    source: Bytes | { readonly bytes: Uint8Array }
  ): Effect.Effect<Handle, OutOfMemory | InvalidArgument | Closed, Scope.Scope>
  /** `create` for the length of one Effect, without the cost of a Scope. */
  use<A, E, R>(
    source: Bytes,
    f: (handle: Handle) => Effect.Effect<A, E, R>
  ): Effect.Effect<A, E | OutOfMemory | InvalidArgument | Closed, R>
  /**
   * Takes over an array with no copy. The caller must not write to it again. Unless it is in a `SharedArrayBuffer`, it
   * is copied once, when it first crosses threads.
   */
  adopt(bytes: Uint8Array): Effect.Effect<Handle, OutOfMemory | InvalidArgument, Scope.Scope>
  /**
   * Like `adopt`, for memory that belongs to someone else. `release` runs exactly once, on this thread, after the last
   * reference on any thread is gone. It does not run if `wrap` fails. What a task wraps and returns is copied.
   */
  wrap<R>(
    bytes: Uint8Array,
    release: Effect.Effect<void, never, R>
  ): Effect.Effect<Handle, InvalidArgument, Scope.Scope | R>
  /** Part of a buffer, which shares the parent's bytes and keeps all of them alive. */
  slice(handle: Handle, offset: number, size: number): Effect.Effect<Handle, InvalidArgument | Closed, Scope.Scope>
  /** Part of a buffer, copied, so that the parent can be freed. */
  copySlice(
    handle: Handle,
    offset: number,
    size: number
  ): Effect.Effect<Handle, OutOfMemory | InvalidArgument | Closed, Scope.Scope>
  /** Another reference to the same bytes, owned by the current Scope. */
  retain(handle: Handle): Effect.Effect<Handle, InvalidArgument | Closed, Scope.Scope>
  readonly stats: Effect.Effect<Stats>
}

/** The tag of the buffer service. */
export const ConstBuffer: Context.Tag<ConstBuffer, ConstBuffer> = Context.GenericTag(`${PACKAGE}/ConstBuffer`)

/** Whether a value is a handle, released or not. `Schema.declare(isHandle)` is a Schema for one. */
export const isHandle = (value: unknown): value is Handle => value instanceof HandleImpl
