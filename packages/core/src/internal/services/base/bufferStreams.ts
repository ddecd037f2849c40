/** The Stream and Sink forms that files and sockets share. */

import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { foldBatches, fromElements } from "#twin/batches.js"
import type { Bytes, Handle } from "../../../ConstBuffer.js"
import { sizeOf } from "../../mechanisms/memory/Handle.js"
import { suspend } from "./attempt.js"

type Pull<A, E> = Effect.Effect<A | undefined, E>

/** Gives the way to pull the next buffer, or none at the end. */
export type Open<E> = Effect.Effect<Pull<Handle, E>, E, Scope.Scope>

const fromPulls = <A, E>(open: Open<E>, pass: (pull: Pull<Handle, E>) => Pull<A, E>): Stream.Stream<A, E> =>
  Stream.unwrapScoped(Effect.map(open, (pull) => fromElements(pass(pull))))

/** Each buffer is released when the next is pulled. */
export const bufferStream = <E>(open: Open<E>): Stream.Stream<Handle, E> =>
  fromPulls(open, (pull) => {
    let passed: Handle | undefined
    const next = Effect.map(pull, (handle) => {
      passed = handle
      return handle
    })
    return Effect.suspend(() => (passed === undefined ? next : Effect.zipRight(passed.release, next)))
  })

/** Each buffer is copied, and released at once. */
export const byteStream = <E>(open: Open<E>): Stream.Stream<Uint8Array<ArrayBuffer>, E> =>
  fromPulls(open, (pull) =>
    Effect.flatMap(pull, (handle) =>
      handle === undefined ? Effect.succeed(undefined) : Effect.as(handle.release, handle.toUint8Array())
    )
  )

/** Gives the number of bytes. `write` is told how many came before, and may throw. */
export const bytesSink = <E>(
  operation: string,
  write: (parts: ReadonlyArray<Bytes>, before: number) => Effect.Effect<void, E>
): Sink.Sink<number, Bytes, never, E> =>
  foldBatches(0, (before, parts: ReadonlyArray<Bytes>) =>
    suspend<number, E, never>(() => {
      const total = parts.reduce((sum, part) => sum + sizeOf(operation, "an element", part), before)
      return Effect.as(write(parts, before), total)
    })
  )
