/** Inline reads for upstream's File. They share its cursor, which is private, so a File of another shape is left as it is. */
import * as Effect from "effect/Effect"
import type { File } from "effect/FileSystem"
import * as Option from "effect/Option"
import type { CachedFiles } from "../cachedFiles.js"
import { RangeReader } from "../RangeReader.js"

interface Insides {
  readonly fd: number
  position: bigint
}

const hasInsides = (file: File & Partial<Insides>): file is File & Insides =>
  typeof file.fd === "number" && typeof file.position === "bigint"

export const readingInline = (file: File, files: CachedFiles): File => {
  if (!hasInsides(file)) return file
  const reader = new RangeReader(files, file.fd)
  const upstream: File = Object.getPrototypeOf(file)

  const read: File["read"] = (buffer, options) =>
    Effect.suspend(() => {
      const explicit = options?.position
      const count = reader.read(buffer, explicit === undefined ? file.position : explicit)
      if (count === undefined) return upstream.read.call(file, buffer, options)

      if (explicit === undefined) file.position += BigInt(count)
      return Effect.succeed(count)
    })

  const readAlloc: File["readAlloc"] = (size, options) =>
    Effect.suspend(() => {
      const explicit = options?.position
      const bytes = reader.readAlloc(size, explicit === undefined ? file.position : explicit)
      if (bytes === undefined) return upstream.readAlloc.call(file, size, options)

      if (explicit === undefined) file.position += BigInt(bytes.length)
      return Effect.succeed(bytes.length === 0 ? Option.none() : Option.some(bytes))
    })

  return Object.assign(file, { read, readAlloc })
}
