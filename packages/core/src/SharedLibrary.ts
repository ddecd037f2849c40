/** C functions and variables of shared libraries. A signature that does not match the C one can crash the process. */
import "#requirements"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { PACKAGE } from "#twin/base/packageName.js"
import type { Bytes } from "./ConstBuffer.js"
import type { Closed, InvalidArgument, LibraryError, LimitExceeded, Unsupported } from "./PalError.js"

/** The C types that can be passed and returned, and their values here. */
export interface Values {
  readonly bool: boolean
  readonly int8: number
  readonly uint8: number
  readonly int16: number
  readonly uint16: number
  readonly int32: number
  readonly uint32: number
  readonly int64: bigint
  readonly uint64: bigint
  /** `size_t`, up to 2^53 - 1. */
  readonly size: number
  readonly float: number
  readonly double: number
  /** `const char *` in UTF-8. A result is copied, and not freed. */
  readonly string: string | null
  /** An address that only C looks into. */
  readonly pointer: bigint | null
}

/**
 * Those, and the types that can only be passed: as the address of the first byte, which is never null. `callAsync` gives C
 * a copy of a resizable array, and of no other. Do not transfer an array during a call.
 */
export interface Arguments extends Values {
  /** For C to read. A handle is kept alive until the call returns. */
  readonly bytes: Bytes
  /** For C to write. */
  readonly output: Uint8Array
}

/** The types of a function. */
export interface Signature {
  readonly parameters: ReadonlyArray<keyof Arguments>
  readonly result: keyof Values | "void"
}

type Inputs<P extends Signature["parameters"]> = { -readonly [I in keyof P]: Arguments[P[I]] }
type Output<R> = R extends keyof Values ? Values[R] : undefined

/** A C function. */
export interface ForeignFunction<S extends Signature> {
  /** Calls it on this thread, which it blocks, on a stack of 8 MiB. */
  call(...inputs: Inputs<S["parameters"]>): Effect.Effect<Output<S["result"]>, InvalidArgument | Closed>
  /** Calls it off the event loop, on a stack of 8 MiB. An interruption waits until it has returned. */
  callAsync(
    ...inputs: Inputs<S["parameters"]>
  ): Effect.Effect<Output<S["result"]>, InvalidArgument | LimitExceeded | Closed>
}

/** A C variable. */
export interface ForeignVariable<A> {
  readonly get: Effect.Effect<A, Closed>
  set(value: A): Effect.Effect<void, InvalidArgument | Closed>
}

/** One load of a library. All loads share its code and variables, which stay until the process ends. */
export interface Library {
  function<const S extends Signature>(
    name: string,
    signature: S
  ): Effect.Effect<ForeignFunction<S>, LibraryError | InvalidArgument | Closed>
  /** A `string` variable can be read, and not set. */
  variable<T extends keyof Values>(
    name: string,
    type: T
  ): Effect.Effect<ForeignVariable<Values[T]>, LibraryError | InvalidArgument | Closed>
  /** Waits for running calls, and ends this load before its Scope does. Later calls fail. */
  readonly close: Effect.Effect<void>
}

/** The library service. */
export interface SharedLibrary {
  /** Takes a path, or a name that the OS's loader looks for. */
  load(path: string): Effect.Effect<Library, LibraryError | InvalidArgument | Unsupported | Closed, Scope.Scope>
}

/** The tag of the library service. */
export const SharedLibrary: Context.Tag<SharedLibrary, SharedLibrary> = Context.GenericTag(`${PACKAGE}/SharedLibrary`)
