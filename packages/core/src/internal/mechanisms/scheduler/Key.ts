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

/** A hash of 53 bits. */
const fingerprint = (text: string): number => {
  let high = 0x811c9dc5
  let low = text.length
  for (let index = 0; index < text.length; index++) {
    const mixed = high ^ scramble(low ^ text.charCodeAt(index))
    high = low
    low = mixed
  }
  return ((high ^ scramble(low)) >>> 11) * 2 ** 32 + (low >>> 0)
}

/** Whole numbers stand for themselves, so that keys 0 to n - 1 get n different threads. Throws `InvalidArgument`. */
export const checkKey = (operation: string, name: string | number, homes: number): Key => {
  if (typeof name !== "string" && !Number.isSafeInteger(name))
    throw invalid(operation, "key", "a string or an integer", name)
  const id = typeof name === "string" ? fingerprint(name) : name
  return { name, id, home: Math.abs(id) % homes }
}
