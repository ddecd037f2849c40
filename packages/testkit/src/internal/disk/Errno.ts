import { constants } from "node:os"
import { getSystemErrorMap } from "node:util"

export type Code = keyof typeof constants.errno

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
    const known = [...getSystemErrorMap()].find(([, [name]]) => name === code)
    const text = description ?? known?.[1][1] ?? "unknown error"
    super(`${code}: ${text}, ${syscall} '${path}'`)
    this.errno = known?.[0] ?? -constants.errno.EINVAL
    this.description = text
  }
}
