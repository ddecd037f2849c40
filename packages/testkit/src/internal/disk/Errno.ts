import { constants } from "node:os"
import { getSystemErrorMap } from "node:util"
import { FileError } from "@effect-pal/core/PalError"

const KNOWN = new Map([...getSystemErrorMap()].map((entry) => [entry[1][0], entry]))

export type Code = keyof typeof constants.errno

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

  constructor(
    readonly code: Code | `ERR_FS_${string}`,
    readonly syscall: string,
    readonly path: string,
    description?: string
  ) {
    const known = KNOWN.get(code)
    const text = description ?? known?.[1][1] ?? "unknown error"
    super(`${code}: ${text}, ${syscall} '${path}'`)
    this.errno = known?.[0] ?? -constants.errno.EINVAL
    this.description = text
  }
}

export const translate = (cause: unknown): Error =>
  cause instanceof Errno
    ? new FileError({
        code: cause.code,
        description: cause.description,
        syscall: cause.syscall,
        path: cause.path,
        cause
      })
    : (cause as Error)

export const asFileError = <A>(promise: Promise<A>): Promise<A> =>
  promise.catch((cause) => {
    throw translate(cause)
  })
