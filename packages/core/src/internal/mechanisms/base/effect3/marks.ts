/** The keys by which Effect tells its values, for code that must not load it. */
export const EFFECT: PropertyKey = Symbol.for("effect/Effect")
export const STREAM: PropertyKey = Symbol.for("effect/Stream")
export const EQUAL: PropertyKey = Symbol.for("effect/Equal")
export const HASH: PropertyKey = Symbol.for("effect/Hash")
