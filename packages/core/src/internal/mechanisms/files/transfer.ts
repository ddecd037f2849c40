/** Whole reads and writes, made of as many system calls as it takes. */
import { FileError } from "../../../PalError.js"
import type { Descriptor, Offset, Transferred } from "../../backends/FileBackend.js"
import { invalid } from "../base/check.js"
import { MAX_FILE_POSITION } from "../base/limits.js"

export const DIRECT_ALIGNMENT = 4096
/** Linux moves at most 2 GiB less a page in one call, and Node's own calls take 32-bit lengths. */
const MAX_CALL_BYTES = 2 ** 30
const MAX_CALL_SOURCES = 1024

const narrow = (position: bigint): Offset => (position <= Number.MAX_SAFE_INTEGER ? Number(position) : position)

export const checkPosition = (operation: string, argument: string, value: unknown): Offset => {
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number
  if (typeof value === "bigint" && value >= 0n && value <= MAX_FILE_POSITION) return narrow(value)
  throw invalid(operation, argument, "a whole number from 0 to 2^63 - 1, as a bigint past 2^53 - 1", value)
}

export const advance = (position: Offset, count: number): Offset =>
  typeof position === "number" && position <= Number.MAX_SAFE_INTEGER - count
    ? position + count
    : narrow(BigInt(position) + BigInt(count))

/** How much of `count` lies below the largest position. The kernel refuses a request that reaches past it. */
const reachable = (position: Offset, count: number): number =>
  typeof position === "number" ? count : Math.min(count, Number(MAX_FILE_POSITION - position))

/** Reads until `target` is full or the file ends. `filled` bytes of it are there already. */
export const readFully = (
  descriptor: Descriptor,
  direct: boolean,
  position: Offset,
  target: Uint8Array,
  filled: number,
  done: Transferred
): void => {
  const at = advance(position, filled)
  const count = reachable(at, Math.min(target.length - filled, MAX_CALL_BYTES))
  if (count === 0) return done(undefined, filled)
  descriptor.read(at, count === target.length ? target : target.subarray(filled, filled + count), (error, got) => {
    // A direct read stops off the alignment only at the end of the file, and could not be continued from there.
    const atEnd = got === 0 || (direct && got % DIRECT_ALIGNMENT !== 0)
    if (error !== undefined || atEnd) done(error, filled + got)
    else readFully(descriptor, direct, position, target, filled + got, done)
  })
}

/** `sources` has no empty member, and is used up. */
export const writeFully = (
  descriptor: Descriptor,
  path: string,
  position: Offset,
  sources: Array<Uint8Array>,
  done: (error: Error | undefined) => void
): void => {
  const refuse = (code: string, description: string) =>
    done(new FileError({ code, description, syscall: "write", path }))
  const step = (at: Offset, first: number): void => {
    if (first === sources.length) return done(undefined)
    const batch: Array<Uint8Array> = []
    let total = 0
    for (
      let index = first;
      index < sources.length && batch.length < MAX_CALL_SOURCES && total < MAX_CALL_BYTES;
      index++
    ) {
      const room = MAX_CALL_BYTES - total
      batch.push(sources[index].length > room ? sources[index].subarray(0, room) : sources[index])
      total += batch[batch.length - 1].length
    }
    if (reachable(at, total) < total) return refuse("EFBIG", "file too large")
    descriptor.write(at, batch, (error, written) => {
      if (error !== undefined) return done(error)
      if (written === 0) return refuse("EIO", "the device took no bytes")
      let next = first
      let left = written
      while (next < sources.length && left >= sources[next].length) left -= sources[next++].length
      if (left > 0) sources[next] = sources[next].subarray(left)
      step(advance(at, written), next)
    })
  }
  step(position, 0)
}
