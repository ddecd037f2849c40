/** The types of `Task`, kept apart because the services that run tasks are also services that tasks use. */
import type * as Scope from "effect/Scope"
import type { Handle } from "../../../ConstBuffer.js"
import type { AnyShared } from "../shared/types.js"

declare const Variance: unique symbol

interface Common<in I, out A, out E, out Streams> {
  readonly moduleUrl: string
  readonly name: string
  readonly [Variance]: {
    readonly input: (input: I) => void
    readonly result: A
    readonly error: E
    readonly streams: Streams
  }
}

/** A task that takes an `I`, and gives an `A` or fails with an `E`. */
export interface Task<in I, out A, out E = never> extends Common<I, A, E, false> {}

/** A task whose handler returns a Stream of `A`. */
export interface StreamTask<in I, out A, out E = never> extends Common<I, A, E, true> {}

type Leaf =
  string | number | boolean | bigint | symbol | null | undefined | ArrayBufferView | ArrayBufferLike | Date | RegExp

/** Looks eight levels down, which also ends the search in a recursive type. */
type HoldsHandle<A, Depth extends ReadonlyArray<0>> = 0 extends 1 & A
  ? never
  : Depth["length"] extends 8
    ? never
    : A extends Handle | AnyShared
      ? true
      : A extends Leaf | ((...args: never) => unknown)
        ? never
        : A extends ReadonlyMap<infer K, infer V>
          ? HoldsHandle<K | V, [0, ...Depth]>
          : A extends ReadonlyArray<infer V> | ReadonlySet<infer V>
            ? HoldsHandle<V, [0, ...Depth]>
            : A extends object
              ? HoldsHandle<A[keyof A & (string | number)], [0, ...Depth]>
              : never

/** `Scope` if a value of this type can hold a buffer handle or a shared value, which that Scope will own. Otherwise nothing. */
export type Needs<A> = [HoldsHandle<A, []>] extends [never] ? never : Scope.Scope
