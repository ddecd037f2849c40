/** The errors that `@effect/platform-node` gives. */
import { BadArgument, type PlatformError, SystemError } from "@effect/platform/Error"
import { type Failure, REASONS } from "../Errno.js"

export const badArgument = (method: string, cause: Error): PlatformError =>
  new BadArgument({ module: "FileSystem", method, cause })

export const isPlatformError = (error: unknown): error is PlatformError =>
  error instanceof BadArgument || error instanceof SystemError

export const systemError = (method: string, pathOrDescriptor: string | number, cause: Failure): PlatformError =>
  new SystemError({
    reason: REASONS[cause.code] ?? "Unknown",
    module: "FileSystem",
    method,
    pathOrDescriptor,
    syscall: cause.syscall,
    description: cause.message,
    cause
  })
