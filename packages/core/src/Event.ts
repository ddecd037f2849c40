/**
 * A flag that fibers and threads wait for, alone or several at a time.
 *
 * Waiters are served in order, at the moment the event is set. An interrupted waiter leaves the queue, and gives back
 * what it was granted just then, as does one that loses a race or times out. Once the wait has returned, the signal is
 * the fiber's, whatever happens to it next. The `Sync` forms throw their errors.
 */
import "#requirements"
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { checkChoice } from "./internal/mechanisms/base/check.js"
import { RESETS_MANUALLY } from "./internal/mechanisms/sync/EventObject.js"
import { Mode, Signal } from "./internal/mechanisms/sync/rules.js"
import { waitForEvents } from "./internal/services/sync/eventEffects.js"
import { makeObject } from "./internal/services/sync/make.js"
import type { Named, Timeout, WaitError, WaitOptions } from "./internal/services/sync/types.js"
import type { Closed, InvalidArgument, LimitExceeded } from "./PalError.js"
import type { Thread, ThreadApi } from "./ThreadApi.js"

export type { WaitOptions }

/** Options of an event. */
export interface Options extends Named {
  /** Keeps it set until `reset`. By default it resets itself as it releases one waiter. */
  readonly manualReset?: boolean | undefined
  readonly initiallySet?: boolean | undefined
}

/** An event. */
export interface Event {
  readonly set: Effect.Effect<void, Closed>
  readonly reset: Effect.Effect<void, Closed>
  /** Releases those who wait now (one, unless it resets manually), and leaves it unset. */
  readonly pulse: Effect.Effect<void, Closed>
  readonly wait: Effect.Effect<void, WaitError>
  waitWithin(timeout: Duration.DurationInput): Effect.Effect<void, WaitError<Timeout>>
  /** Looks, and consumes nothing. */
  readonly isSet: Effect.Effect<boolean, Closed>
  /** How many wait, on all threads. */
  readonly waiters: Effect.Effect<number, Closed>
  setSync(): void
  resetSync(): void
  pulseSync(): void
  waitSync(timeoutMillis?: number): void
}

/** A thread counts as an event that is set for good once it has ended. */
export type Waitable = Event | Thread<unknown, unknown>

/** Makes an event. When the Scope ends, its waiters on every thread fail with `Closed`. */
export const make = (
  options?: Options
): Effect.Effect<Event, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope> =>
  makeObject("Event", options, () => {
    const flag = (name: "manualReset" | "initiallySet", bit: number) =>
      checkChoice("Event.make", name, options?.[name] ?? false, [true, false]) ? bit : 0
    return {
      flavour: flag("manualReset", RESETS_MANUALLY),
      state: flag("manualReset", Signal.Manual) | flag("initiallySet", Signal.Set)
    }
  })

/** Waits for any of 1 to 64 different events or threads. Gives the lowest ready index, and consumes only that one. */
export const waitAny = <T extends Timeout = never>(
  events: ReadonlyArray<Waitable>,
  options?: WaitOptions<T>
): Effect.Effect<number, WaitError<T> | InvalidArgument> =>
  waitForEvents("Event.waitAny", events, Mode.Any, options?.timeout) as never

/** Waits until all of them are set at once, and consumes them in one step. A timeout consumes nothing. */
export const waitAll = <T extends Timeout = never>(
  events: ReadonlyArray<Waitable>,
  options?: WaitOptions<T>
): Effect.Effect<void, WaitError<T> | InvalidArgument> =>
  waitForEvents("Event.waitAll", events, Mode.All, options?.timeout) as never
