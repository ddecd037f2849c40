/** What the types of `Shared` and `SharedMap` have in common. */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Closed } from "../../../PalError.js"

declare const SharedTypeId: unique symbol

export interface AnyShared {
  readonly [SharedTypeId]: true
}

export interface Retainable extends AnyShared {
  /**
   * Another reference to the same memory, which the current Scope owns. Use it to keep one that a task was given past that
   * task, or an element of a Stream past the next pull.
   *
   * ```ts
   * const install = (index: SharedMap<Product>) => Effect.flatMap(Current, (ref) => ref.set(index.retain))
   * ```
   */
  readonly retain: Effect.Effect<this, Closed, Scope.Scope>
}

type Primitive = string | number | boolean | bigint | symbol | null | undefined

type Method = (...args: never) => unknown

/** `A` with its fields, arrays, typed arrays, Maps and Sets read-only at every depth. An instance that has methods keeps its type. */
export type Frozen<A> = unknown extends A
  ? A
  : A extends Primitive | Method
    ? A
    : A extends ArrayBufferView
      ? Readonly<A>
      : A extends ReadonlyArray<unknown>
        ? { readonly [Index in keyof A]: Frozen<A[Index]> }
        : A extends ReadonlyMap<infer K, infer V>
          ? ReadonlyMap<Frozen<K>, Frozen<V>>
          : A extends ReadonlySet<infer V>
            ? ReadonlySet<Frozen<V>>
            : [Extract<A[keyof A], Method>] extends [never]
              ? { readonly [Key in keyof A]: Frozen<A[Key]> }
              : A
