/**
 * Lets objects that work without Effect offer Effects too.
 *
 * A thread loads Effect only if a task module does. Handles reach it either way, so their Effect-valued members are
 * made through this bridge, which is filled as soon as any Effect-facing module of the library loads.
 */
import type * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Option from "effect/Option"

export const EffectTypeId: symbol = Symbol.for("effect/Effect")

export interface EffectModule {
  readonly Effect: typeof Effect
  readonly Option: Pick<typeof Option, "fromNullable">
  /** These five are explained in `attempt.ts`. */
  attempt<A>(make: () => A): Effect.Effect<A, unknown>
  suspend<A, R>(make: () => Effect.Effect<A, unknown, R>): Effect.Effect<A, unknown, R>
  withCaller<A, R>(
    use: (fiber: Fiber.RuntimeFiber<unknown, unknown>) => Effect.Effect<A, unknown, R>
  ): Effect.Effect<A, unknown, R>
  waitFor(register: (resume: (result: Effect.Effect<void>) => void) => void): Effect.Effect<void>
  checkDuration(operation: string, argument: string, input: unknown): number
}

let loaded: EffectModule | undefined

export const connectEffect = (module: EffectModule): void => {
  loaded = module
}

export const effectModule = (): EffectModule => {
  if (loaded !== undefined) return loaded
  throw new Error("This member is an Effect, and Effect is not loaded: import it at the top of the task's module")
}
