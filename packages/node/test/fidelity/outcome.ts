// What a call gave, as plain data. All is kept but what two runs on Linux would not agree on either.
import { createHash } from "node:crypto"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"

const YEAR_MILLIS = 365 * 86_400_000

const describeBytes = (bytes: Uint8Array) =>
  `${bytes.constructor.name} of ${bytes.length}: ${createHash("md5").update(bytes).digest("hex")}`

const describeTime = (time: Date) => (Math.abs(time.getTime() - Date.now()) < YEAR_MILLIS ? "now" : time.getTime())

/** The file system and its mount options decide the rest, such as a folder's size and when a read is noted. */
const describeInfo = (info) => {
  const { gid, mode, mtime, nlink, size, type, uid } = info
  const types = Object.entries(info).map(([key, field]) => `${key}: ${typeof (field.value ?? field)}`)
  return {
    ...describe({ gid, mode, uid, ...(type === "Directory" ? {} : { nlink, size }) }),
    kind: type,
    // Newer versions of libuv give a copy its source's times and then write to it, so only an empty copy keeps them.
    mtime: type === "File" && size === 0n ? "any" : describe(mtime),
    types: types.sort().join()
  }
}

/** The words of the errors that Node makes itself change with its version. Those of the OS do not. */
const describeCause = ({ code, dest, errno, message, path, syscall }) =>
  errno < 0 ? { code, dest, errno, message, path, syscall } : { code }

const describePlatformError = (error) => {
  const detail = typeof error.reason === "object" ? error.reason : error
  const { _tag, cause, description, method, module, pathOrDescriptor, reason, syscall } = detail
  // Node's `cp` looks at both of its paths at once, so when both are wrong, which error it gives is a race.
  if (method === "copy" && syscall === "lstat") return "a path is wrong"

  return {
    tags: [error._tag, _tag, reason, module, method, syscall].join(),
    subject: typeof pathOrDescriptor === "number" ? "a descriptor" : pathOrDescriptor,
    description: _tag !== "BadArgument" && !cause?.code.startsWith("ERR_") ? description : "any",
    cause: cause && describeCause(cause)
  }
}

const describeError = (error) => {
  if ((error.reason?.module ?? error.module) !== undefined) return describePlatformError(error)
  const { cause: _, ...fields } = error
  return describe({ ...fields, message: error.message })
}

export const describe = (value) => {
  if (typeof value === "string") return value.replace(/(?<=\.replacing-)[a-z]{12}/, "")
  if (typeof value === "bigint") return `${value}n`
  if (typeof value !== "object" || value === null) return value
  if (Option.isOption(value)) return Option.isSome(value) ? describe(value.value) : "none"
  if (value instanceof Error) return describeError(value)
  if (value instanceof Date) return describeTime(value)
  if (value instanceof Uint8Array) return describeBytes(value)
  if ("toUint8Array" in value) return describeBytes(value.toUint8Array())
  if (Symbol.iterator in value) return Array.from(value, describe)
  if ("blksize" in value) return describeInfo(value)
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, describe(field)]))
}

/** Runs the Effect that `make` gives. */
export const outcome = (make: () => Effect.Effect<unknown, unknown, unknown>) =>
  Effect.suspend(make).pipe(
    Effect.match({ onSuccess: describe, onFailure: (error) => ({ failure: describe(error) }) }),
    Effect.catchAllCause((cause) => Effect.succeed({ defect: Cause.squash(cause).code ?? Cause.squash(cause).name }))
  )

/** Calls a method, or runs a member that is an Effect. */
export const invoke = (target, [member, ...args]) =>
  Effect.isEffect(target[member]) ? target[member] : target[member](...args)
