/** The size of `sun_path` on Linux, less its NUL. */
const LINUX_MAX_BYTES = 107

/**
 * A Unix socket's path as it is given to Node, which would take a number for a port. Undefined if it is too long, since
 * libuv would cut it short without a word.
 */
export const fitLocalPath = (path: string, maxBytes: number = LINUX_MAX_BYTES): string | undefined => {
  const given = Number(path) >= 0 ? `./${path}` : path
  return new TextEncoder().encode(given).length <= maxBytes ? given : undefined
}
