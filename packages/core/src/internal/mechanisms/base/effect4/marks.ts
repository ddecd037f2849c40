/** The keys by which Effect tells its values, for code that must not load it. */
export const EFFECT: PropertyKey = "~effect/Effect"
export const STREAM: PropertyKey = "~effect/Stream"
export const SCHEMA: PropertyKey = "~effect/Schema/Schema"
export const EQUAL: PropertyKey = "~effect/Equal"
export const HASH: PropertyKey = "~effect/Hash"

/** Whether `Equal` and `Hash` read every member of any object, and are applied to errors when Causes are combined. */
export const COMPARES_EVERYTHING: boolean = true
