/** What the benchmarks use of Effect that is not the same in both versions. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

export const CALLBACK_NAME = "Effect.callback"

export const callback: (
  register: (resume: (result: Effect.Effect<void>) => void) => Effect.Effect<void>
) => Effect.Effect<void> = Effect.callback

/** Runs it once, and then that many times more. */
export const repeatN = <A, E, R>(effect: Effect.Effect<A, E, R>, times: number): Effect.Effect<A, E, R> =>
  Effect.repeat(effect, { times })

export const mapConcat = <A, E, R, B>(
  stream: Stream.Stream<A, E, R>,
  expand: (item: A) => Array<B>
): Stream.Stream<B, E, R> => Stream.flattenIterable(Stream.map(stream, expand))

export const FILE_STORE_NAME = "Effect's file store"

/** The text in what a KeyValueStore's `get` gives. */
export const storedText = (value: string | undefined): string | null => value ?? null
