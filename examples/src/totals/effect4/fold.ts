import type * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

export const runFold = <A, E, R, S>(
  stream: Stream.Stream<A, E, R>,
  initial: S,
  step: (state: S, item: A) => S
): Effect.Effect<S, E, R> => Stream.runFold(stream, () => initial, step)
