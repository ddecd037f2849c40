/** Node's errors as the library's own. */
import { constants } from "node:fs"
import { getSystemErrorMap } from "node:util"
import { FileError } from "@effect-pal/core/PalError"
import { isDenial } from "./permissions.js"

const errorNames = getSystemErrorMap()

/** `errno` is negative, as libuv gives it. */
export const describeErrno = (errno: number): { code: string; description: string } => {
  const [code, description] = errorNames.get(errno) ?? [`errno ${-errno}`, "unknown error"]
  return { code, description }
}

export const fileError = (cause: unknown, syscall: string, path: string): Error => {
  if (isDenial(cause)) return new FileError({ code: "EACCES", description: cause.message, syscall, path, cause })
  const { errno } = cause as NodeJS.ErrnoException
  return errno === undefined ? (cause as Error) : new FileError({ ...describeErrno(errno), syscall, path, cause })
}

export const call = <A>(syscall: string, path: string, promise: Promise<A>): Promise<A> =>
  promise.catch((cause) => {
    throw fileError(cause, syscall, path)
  })

/** Throws unless the mode is that of something that can be read at a position. */
export const checkKind = ({ mode }: { readonly mode: number }, path: string): void => {
  const kind = mode & constants.S_IFMT
  if (kind === constants.S_IFREG || kind === constants.S_IFBLK) return
  const [code, description] =
    kind === constants.S_IFDIR ? ["EISDIR", "it is a folder"] : ["ESPIPE", "it is not a regular file"]
  throw new FileError({ code, description, syscall: "open", path })
}
