/**
 * Lets objects that work without Effect offer Effects too.
 *
 * A thread loads Effect only if a task module does. Handles reach it either way, so their Effect-valued members are
 * made through this bridge, which is filled as soon as any Effect-facing module of the library loads.
 */
import type * as Effect from "effect/Effect"

export type EffectModule = Pick<typeof Effect, "all" | "suspend" | "void">

let loaded: EffectModule | undefined

export const connectEffect = (module: EffectModule): void => {
  loaded = module
}

export const effectModule = (): EffectModule => {
  if (loaded !== undefined) return loaded
  throw new Error("This member is an Effect, and Effect is not loaded: import it at the top of the task's module")
}
