import { constants } from "node:os"
import { getSystemErrorMap } from "node:util"
import { FileError } from "@effect-pal/core/PalError"

const KNOWN = new Map([...getSystemErrorMap()].map((entry) => [entry[1][0], entry]))

export type Code = keyof typeof constants.errno

/** An error of `node:fs`. */
export type Failure = Error & { readonly code: string; readonly syscall?: string }

/** The reasons that both versions of Effect give on Node. A code with no reason is `Unknown`, and is on the cause. */
export const REASONS: Readonly<
  Record<string, "NotFound" | "PermissionDenied" | "AlreadyExists" | "BadResource" | "Busy">
> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBUSY: "Busy"
}

/** An error of the simulated disk, with the fields that Node gives a real one. */
export class Errno extends Error {
  readonly errno: number
  readonly description: string
  readonly path: string | undefined
  readonly dest: string | undefined

  /** A call on a descriptor names no path, and one such as `rename` names two. */
  constructor(
    readonly code: Code | `ERR_FS_${string}`,
    readonly syscall: string,
    named: string | ReadonlyArray<string>,
    description?: string
  ) {
    const paths = [named].flat()
    const known = KNOWN.get(code)
    const text = description ?? known?.[1][1] ?? "unknown error"
    super(`${code}: ${text}, ${syscall}${paths.map((path) => ` '${path}'`).join(" ->")}`)

    // The errors that Node makes itself have a positive number.
    this.errno = known?.[0] ?? constants.errno[code.includes("DIR") ? "EISDIR" : "EINVAL"]
    this.description = text
    this.path = paths[0]
    this.dest = paths[1]
  }

  /** The same failure, as that of another call. */
  renamed(syscall: string, named: string | ReadonlyArray<string>): Errno {
    return new Errno(this.code, syscall, named, this.description)
  }
}

/** As on the real layers, it names the call that was asked for, whichever part of that failed. */
export const fileError = (cause: unknown, syscall: string, path: string): Error =>
  cause instanceof Errno
    ? new FileError({ code: cause.code, description: cause.description, syscall, path, cause })
    : (cause as Error)

export const asFileError = <A>(syscall: string, path: string, promise: Promise<A>): Promise<A> =>
  promise.catch((cause) => {
    throw fileError(cause, syscall, path)
  })
