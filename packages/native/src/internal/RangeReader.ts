import { Miss } from "./addon.js"
import type { CachedFiles } from "./cachedFiles.js"
import { budget, MAX_INLINE_BYTES } from "./InlineBudget.js"

const MAX_POSITION = BigInt(Number.MAX_SAFE_INTEGER)

/** A Buffer that owns its memory, as those of `fs.readFile` do. */
export const ownedCopy = (bytes: Uint8Array): Buffer => {
  const copy = Buffer.allocUnsafeSlow(bytes.length)
  copy.set(bytes)
  return copy
}

/** Inline reads of one open file. Each gives undefined where the caller must make the ordinary call, odd arguments included. */
export class RangeReader {
  /** False once the file has proved to be of a kind that is never read inline. */
  isWorthTrying = true

  constructor(
    private readonly files: CachedFiles,
    private readonly fd: number
  ) {}

  read(target: Uint8Array, position: bigint): number | undefined {
    return target instanceof Uint8Array && this.admits(target.length, position)
      ? this.fill(target, position)
      : undefined
  }

  /** The Buffer is empty at the end of the file. */
  readAlloc(sizeBytes: number, position: bigint): Buffer | undefined {
    if (!this.admits(sizeBytes, position)) return undefined

    const buffer = Buffer.allocUnsafeSlow(sizeBytes)
    const count = this.fill(buffer, position)
    if (count === undefined) return undefined
    return count === sizeBytes ? buffer : ownedCopy(buffer.subarray(0, count))
  }

  private admits(sizeBytes: number, position: bigint): boolean {
    const isPlainSize = Number.isInteger(sizeBytes) && sizeBytes > 0 && sizeBytes <= MAX_INLINE_BYTES
    const isPlainPosition = typeof position === "bigint" && position >= 0n && position <= MAX_POSITION
    return this.isWorthTrying && isPlainSize && isPlainPosition && budget.allows(sizeBytes)
  }

  private fill(target: Uint8Array, position: bigint): number | undefined {
    const result = this.files.readRange(this.fd, target, position)
    if (result === Miss.Declined) this.isWorthTrying = false
    return result < 0 ? undefined : result
  }
}
