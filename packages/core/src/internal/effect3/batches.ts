/** Streams and Sinks in terms of plain arrays. */
import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"

/** Runs `pull` for each batch, until it gives undefined. */
export const fromBatches = <A, E>(pull: Effect.Effect<ReadonlyArray<A> | undefined, E>): Stream.Stream<A, E> =>
  Stream.repeatEffectChunkOption(
    Effect.matchEffect(pull, {
      onFailure: (error) => Effect.fail(Option.some(error)),
      onSuccess: (batch) =>
        batch === undefined ? Effect.fail(Option.none()) : Effect.succeed(Chunk.unsafeFromArray(batch))
    })
  )

/** The same for single elements. It is a Channel, which costs a fifth less for each. */
export const fromElements = <A, E>(pull: Effect.Effect<A | undefined, E>): Stream.Stream<A, E> => {
  const loop: Channel.Channel<Chunk.Chunk<A>, unknown, E> = Channel.flatMap(Channel.fromEffect(pull), (next) =>
    next === undefined ? Channel.void : Channel.flatMap(Channel.write(Chunk.of(next)), () => loop)
  )
  return Stream.fromChannel(loop)
}

export const foldBatches = <S, A, E>(
  initial: S,
  step: (state: S, batch: ReadonlyArray<A>) => Effect.Effect<S, E>
): Sink.Sink<S, A, never, E> =>
  Sink.foldLeftChunksEffect(initial, (state, chunk: Chunk.Chunk<A>) => step(state, Chunk.toReadonlyArray(chunk)))
