/** What `node:fs` refuses before it makes a system call. */

const MAX_ID = 2 ** 32 - 1

/** With the code that Node gives it. */
export class Refusal extends Error {
  constructor(
    readonly code: "ERR_INVALID_ARG_TYPE" | "ERR_INVALID_ARG_VALUE" | "ERR_OUT_OF_RANGE",
    message: string
  ) {
    super(message)
  }
}

const checkRange = (name: string, value: number, least: number, most: number): number => {
  if (typeof value !== "number") throw new Refusal("ERR_INVALID_ARG_TYPE", `${name} must be a number`)
  if (Number.isInteger(value) && value >= least && value <= most) return value
  throw new Refusal("ERR_OUT_OF_RANGE", `${name} must be an integer from ${least} to ${most}, and is ${value}`)
}

export const checkPath = (path: string): void => {
  if (typeof path !== "string") throw new Refusal("ERR_INVALID_ARG_TYPE", "a path must be a string")
  if (path.includes("\0")) throw new Refusal("ERR_INVALID_ARG_VALUE", "a path must have no NUL")
}

export const checkFlag = (flag: string): string => {
  if (/^(r\+?|[wa]x?\+?)$/.test(flag)) return flag
  throw new Refusal("ERR_INVALID_ARG_VALUE", `the flag "${flag}" is not one of Node's`)
}

export const checkMode = (mode: number): number => checkRange("mode", mode, 0, MAX_ID)

/** The largest id is another way to write -1. */
export const checkId = (name: "uid" | "gid", id: number): number =>
  checkRange(name, id, -1, MAX_ID) === MAX_ID ? -1 : id

/** A negative length means 0. */
export const checkLength = (length: number): number =>
  Math.max(0, checkRange("length", length, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER))

/** Gives milliseconds. A number is in seconds, and a negative one means now. */
export const checkTime = (time: Date | number, nowMillis: number): number => {
  if (time instanceof Date) return time.getTime()
  if (Number.isFinite(time)) return time < 0 ? nowMillis : time * 1000
  throw new Refusal("ERR_INVALID_ARG_TYPE", "a time must be a Date or a finite number of seconds")
}
