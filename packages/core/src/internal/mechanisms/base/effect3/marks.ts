/** The keys by which Effect tells its values, for code that must not load it. */
export const EFFECT: PropertyKey = Symbol.for("effect/Effect")
export const STREAM: PropertyKey = Symbol.for("effect/Stream")
export const SCHEMA: PropertyKey = Symbol.for("effect/Schema")
export const EQUAL: PropertyKey = Symbol.for("effect/Equal")
export const HASH: PropertyKey = Symbol.for("effect/Hash")

/** Whether `Equal` and `Hash` read every member of any object, and are applied to errors when Causes are combined. */
export const COMPARES_EVERYTHING: boolean = false
