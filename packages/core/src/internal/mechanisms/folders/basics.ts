/** Small things that all code on folders needs. */
import { FileError } from "../../../PalError.js"
import type { FolderBackend } from "../../backends/FolderBackend.js"
import { invalid } from "../base/check.js"

export const checkPath = (operation: string, argument: string, path: unknown): string => {
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path
  throw invalid(operation, argument, "a non-empty string with no NUL", path)
}

export const hasCode = (error: unknown, ...codes: ReadonlyArray<string>): boolean =>
  error instanceof FileError && codes.includes(error.code)

/** Undefined if the call fails with one of the codes. */
export const unless = <A>(call: Promise<A>, ...codes: ReadonlyArray<string>): Promise<A | undefined> =>
  call.catch((error) => (hasCode(error, ...codes) ? undefined : Promise.reject(error)))

/** For a clean-up, whose failure must not hide the one that caused it. */
export const quietly = (call: Promise<unknown>): Promise<unknown> => call.catch(() => {})

/**
 * Unlike `path.join`, it leaves `..` for the OS, to which it means something else after a link. On Windows a bare `C:`
 * is that drive's current folder, which a separator would turn into its root.
 */
export const childOf = ({ paths: { sep } }: FolderBackend, folder: string, name: string): string =>
  folder.endsWith(sep) || folder.endsWith("/") || (sep === "\\" && /^[a-z]:$/i.test(folder))
    ? folder + name
    : folder + sep + name

export const randomLetters = ({ host }: FolderBackend): string =>
  Array.from({ length: 12 }, () => String.fromCharCode(97 + host.random(26))).join("")
