/** The errors that `@effect/platform-node-shared` gives. */
import * as PlatformError from "effect/PlatformError"
import { type Failure, REASONS } from "../Errno.js"

const TAGS: Readonly<Record<string, PlatformError.SystemErrorTag>> = {
  ...REASONS,
  EPERM: "PermissionDenied",
  ENOTEMPTY: "DirectoryNotEmpty"
}

export const badArgument = (method: string, { message }: Error): PlatformError.PlatformError =>
  PlatformError.badArgument({ module: "FileSystem", method, description: message })

export const isPlatformError: (error: unknown) => error is PlatformError.PlatformError = PlatformError.isPlatformError

export const systemError = (
  method: string,
  pathOrDescriptor: string | number,
  cause: Failure
): PlatformError.PlatformError =>
  PlatformError.systemError({
    _tag: TAGS[cause.code] ?? "Unknown",
    module: "FileSystem",
    method,
    pathOrDescriptor,
    syscall: cause.syscall,
    cause
  })
