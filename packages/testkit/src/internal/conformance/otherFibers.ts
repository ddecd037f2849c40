/** Ways to run an Effect in a fiber other than the caller's. */
import type { Mutex } from "@effect-pal/core/Mutex"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"

type Way = <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<A, unknown, R>

export const elsewhere = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.flatMap(Effect.fork(effect), Fiber.join)

export const isFree = (mutex: Mutex): Effect.Effect<boolean, unknown> =>
  elsewhere(
    Effect.flatMap(mutex.tryLock, (got) => (Option.isSome(got) ? Effect.as(mutex.unlock, true) : Effect.succeed(false)))
  )

export const inTime: Way = (effect) => Effect.timeout(effect, "1 hour")

/** Each gives the caller the Effect's result. */
export const DETOURS: ReadonlyArray<Way> = [
  inTime,
  elsewhere,
  (effect) => Effect.race(effect, Effect.never),
  (effect) => Effect.raceFirst(Effect.never, effect),
  (effect) => Effect.raceAll([Effect.never, effect, Effect.never]),
  (effect) => Effect.map(Effect.all([Effect.void, effect], { concurrency: "unbounded" }), ([, result]) => result),
  (effect) => Effect.map(Effect.all([Effect.void, Effect.void, effect], { concurrency: 2 }), ([, , result]) => result),
  (effect) =>
    Effect.flatMap(Effect.forkDaemon(effect), (fiber) => Effect.zipRight(Fiber.await(fiber), Fiber.join(fiber))),
  (effect) => inTime(elsewhere(inTime(effect)))
]

/** Each gives the result of one of two Effects, and drops the other. */
export const RACES: ReadonlyArray<
  <A, E, R>(first: Effect.Effect<A, E, R>, second: Effect.Effect<A, E, R>) => Effect.Effect<A, unknown, R>
> = [
  (first, second) => Effect.race(first, second),
  (first, second) => Effect.raceFirst(first, second),
  (first, second) => Effect.raceAll([first, second]),
  (first, second) => Effect.race(inTime(first), second),
  (first, second) => Effect.race(inTime(first), inTime(second))
]

/** Tries an Effect, against a rival that is ready at once, or soon, and then alone. Gives the result that got through. */
export const RIVALS: ReadonlyArray<Way> = [
  <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.race(Effect.succeedNone, Effect.asSome(effect)),
  <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.race(Effect.asSome(effect), Effect.succeedNone),
  <A, E, R>(effect: Effect.Effect<A, E, R>) =>
    Effect.race(Effect.zipRight(Effect.yieldNow(), Effect.succeedNone), Effect.asSome(effect)),
  <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.timeoutOption(effect, 0)
].map(
  (attempt): Way =>
    (effect) =>
      Effect.flatMap(attempt(effect), (got) => (Option.isSome(got) ? Effect.succeed(got.value) : inTime(effect)))
)
