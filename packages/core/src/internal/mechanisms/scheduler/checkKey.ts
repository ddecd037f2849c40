import { invalid } from "../base/check.js"
import { scramble } from "./KeyFilter.js"

/** A call's `key`. */
export interface Key {
  /** As the caller gave it. */
  readonly name: string | number
  /** What stands for it, so that a long key takes no more memory than a short one. */
  readonly id: number
  readonly home: number
}

/** A hash of 53 bits, from two of 32 that the processor can work out side by side. */
const fingerprint = (text: string): number => {
  let high = 0x811c9dc5 | 0
  let low = text.length
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    high = Math.imul(high ^ (high >>> 15) ^ code, 0x9e3779b1)
    low = Math.imul((low ^ (low >>> 13)) + code, 0xcc9e2d51)
  }
  return (scramble(high) >>> 11) * 2 ** 32 + (scramble(low) >>> 0)
}

/** Whole numbers stand for themselves, so that keys 0 to n - 1 get n different threads. Throws `InvalidArgument`. */
export const checkKey = (operation: string, name: string | number, homes: number): Key => {
  if (typeof name !== "string" && !Number.isSafeInteger(name))
    throw invalid(operation, "key", "a string or an integer", name)
  if (typeof name === "number") return { name, id: name, home: (Math.abs(name) % homes) | 0 }
  const id = fingerprint(name)
  return { name, id, home: (id & 0x7fffffff) % homes }
}
