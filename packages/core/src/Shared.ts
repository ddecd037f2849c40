/**
 * A value that many calls read, such as a model or a table of rules. It is encoded once, crosses to a task as a handle, and
 * is decoded at most once on each thread. For one that is too large to have on each thread, see `SharedMap`.
 *
 * ```ts
 * const rules = yield* Shared.make(parsedRules)
 * yield* pool.map(check, orders.map((order) => ({ rules, order }))) // the task reads rules.value
 * ```
 */
import "#requirements"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ConstBuffer } from "./ConstBuffer.js"
import { SharedValue } from "./internal/mechanisms/shared/SharedValue.js"
import { makeShared } from "./internal/services/shared/build.js"
import { makeRef as makeAnyRef } from "./internal/services/shared/makeRef.js"
import type { Retainable } from "./internal/services/shared/types.js"
import type { Closed, InvalidArgument, OutOfMemory, TransferError } from "./PalError.js"
import type { Carried, Class } from "./Task.js"

/** One reference to a shared value. It ends with its Scope, or with the task that was given it. */
export interface Shared<out A> extends Retainable {
  /**
   * The value, which the first read on each thread decodes. All calls there get that one copy, so it is read-only at
   * every depth, whatever its type says. It is frozen, and the methods that would change a Map, a Set, a Date or a typed
   * array throw. JavaScript cannot protect the elements of a typed array, or private fields: leave those as they are.
   *
   * Reading it needs no Effect. It throws `Closed` once this reference has ended, and `TransferError` if a `decode` throws.
   */
  readonly value: A
}

/** Options of `Shared.make` and `SharedMap.make`. */
export interface Options {
  /** As a task's `classes`. Each task that takes the shared value, or returns it, must list them too. */
  readonly classes?: ReadonlyArray<Class | Carried> | undefined
}

/**
 * Copies a value into shared memory, where it stays until the Scope has ended and no call has it any more. It may hold all
 * the data that a task's input can, and no buffer handle, lock, port or other shared value.
 *
 * The value is encoded in one piece, which holds the event loop for longer than `JSON.stringify` would. Make a large one
 * inside a task, and return it.
 */
export const make = <A>(
  value: A,
  options?: Options
): Effect.Effect<Shared<A>, TransferError | OutOfMemory | InvalidArgument, ConstBuffer | Scope.Scope> =>
  makeShared(value, options) as never

/** Whether a value is a Shared, closed or not. `Schema.declare(isShared)` is a Schema for one. */
export const isShared = (value: unknown): value is Shared<unknown> => value instanceof SharedValue

/** Holds the current version of something scoped, such as an index. Each reader keeps the version that it got. */
export interface Ref<A> {
  /** Runs `f` with the current version, which stays open until `f` has ended. It never waits for a `set`. */
  use<B, E, R>(f: (value: A) => Effect.Effect<B, E, R>): Effect.Effect<B, E | Closed, R>
  /** The current version, which stays open until the Scope ends. Use it for a Stream. */
  readonly get: Effect.Effect<A, Closed, Scope.Scope>
  /**
   * Builds a new version while the old one serves, and then puts it in place. The old one closes after its last reader. If
   * `acquire` fails or is interrupted, nothing changes. Calls take turns.
   */
  set<E, R>(acquire: Effect.Effect<A, E, R>): Effect.Effect<void, E | Closed, Exclude<R, Scope.Scope>>
}

/**
 * Use it to replace shared data under load. With a variable or a `ScopedRef`, a request can read the old version just
 * before that is closed, and fail. The ref belongs to its thread, and ends with the Scope.
 *
 * ```ts
 * const current = yield* Shared.makeRef(SharedMap.make(rows))
 * const find = (id: string) => current.use((index) => pool.run(lookUp, { index, id }))
 * const refresh = current.set(SharedMap.make(newRows))
 * ```
 */
export const makeRef = <A, E, R>(acquire: Effect.Effect<A, E, R>): Effect.Effect<Ref<A>, E, R | Scope.Scope> =>
  makeAnyRef(acquire) as never
