/** What the benchmarks use of Effect that is not the same in both versions. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"

export const CALLBACK_NAME = "Effect.async"

export const callback: (
  register: (resume: (result: Effect.Effect<void>) => void) => Effect.Effect<void>
) => Effect.Effect<void> = Effect.async

/** Runs it once, and then that many times more. */
export const repeatN: <A, E, R>(effect: Effect.Effect<A, E, R>, times: number) => Effect.Effect<A, E, R> =
  Effect.repeatN

export const mapConcat: <A, E, R, B>(
  stream: Stream.Stream<A, E, R>,
  expand: (item: A) => Array<B>
) => Stream.Stream<B, E, R> = Stream.mapConcat

export const FILE_STORE_NAME = "@effect/platform's file store"

/** The text in what a KeyValueStore's `get` gives. */
export const storedText: (value: Option.Option<string>) => string | null = Option.getOrNull
