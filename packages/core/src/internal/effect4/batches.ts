/** Streams and Sinks in terms of plain arrays. */
import type { NonEmptyReadonlyArray } from "effect/Array"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"

type Pull<A, E> = Effect.Effect<NonEmptyReadonlyArray<A>, E | Cause.Done>

const fromPull = <A, E>(pull: Pull<A, E>) => Stream.fromPull(Effect.succeed(pull)) as Stream.Stream<A, E>

/** Runs `pull` for each batch, until it gives undefined. */
export const fromBatches = <A, E>(pull: Effect.Effect<ReadonlyArray<A> | undefined, E>): Stream.Stream<A, E> => {
  const next: Pull<A, E> = Effect.flatMap(pull, (batch) => {
    if (batch === undefined) return Cause.done()
    return batch.length === 0 ? next : Effect.succeed(batch as NonEmptyReadonlyArray<A>)
  })
  return fromPull(next)
}

/** The same for single elements. */
export const fromElements = <A, E>(pull: Effect.Effect<A | undefined, E>): Stream.Stream<A, E> =>
  fromPull<A, E>(Effect.flatMap(pull, (next) => (next === undefined ? Cause.done() : Effect.succeed([next] as const))))

export const foldBatches = <S, A, E>(
  initial: S,
  step: (state: S, batch: ReadonlyArray<A>) => Effect.Effect<S, E>
): Sink.Sink<S, A, never, E> =>
  Sink.foldArray(
    () => initial,
    () => true,
    step
  )
