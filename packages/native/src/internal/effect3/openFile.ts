/** Inline reads for upstream's File. They share its cursor, which is private, so a File of another shape is left as it is. */
import { type File, Size } from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { CachedFiles } from "../cachedFiles.js"
import { RangeReader } from "../RangeReader.js"

interface Insides {
  position: bigint
  /** Each call that uses the cursor holds its one permit. */
  readonly semaphore: { readonly taken: number }
}

const hasInsides = (file: File & Partial<Insides>): file is File & Insides =>
  typeof file.position === "bigint" && file.semaphore?.taken === 0

export const readingInline = (file: File, files: CachedFiles): File => {
  if (!hasInsides(file)) return file
  const reader = new RangeReader(files, file.fd)
  const upstream: File = Object.getPrototypeOf(file)

  const read: File["read"] = (buffer) =>
    Effect.suspend(() => {
      const count = file.semaphore.taken === 0 ? reader.read(buffer, file.position) : undefined
      if (count === undefined) return upstream.read.call(file, buffer)

      const size = Size(count)
      file.position += size
      return Effect.succeed(size)
    })

  const readAlloc: File["readAlloc"] = (size) => {
    const sizeBytes = Number(size)
    return Effect.suspend(() => {
      const bytes = file.semaphore.taken === 0 ? reader.readAlloc(sizeBytes, file.position) : undefined
      if (bytes === undefined) return upstream.readAlloc.call(file, size)

      file.position += BigInt(bytes.length)
      return Effect.succeed(bytes.length === 0 ? Option.none() : Option.some(bytes))
    })
  }

  return Object.assign(file, { read, readAlloc })
}
