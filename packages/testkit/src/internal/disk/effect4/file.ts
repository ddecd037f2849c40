/** Effect's `File` over an open file of the simulated disk. */
import * as ByteSize from "effect/ByteSize"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import { Refusal } from "../arguments.js"
import type { Opened } from "../Disk.js"
import type { Node } from "../nodes.js"
import { method } from "../platformErrors.js"
import { Cursor, describe } from "../platformFile.js"
import { badArgument } from "./errors.js"

export const infoOf = (node: Node): FileSystem.File.Info => describe(node, BigInt, ByteSize.bytes)

const checkPosition = ({ position }: FileSystem.File.ReadOptions = {}): bigint | undefined => {
  if (position === undefined || position >= 0n) return position
  throw new Refusal("ERR_OUT_OF_RANGE", "Cannot read before the start of the file")
}

const allocate = (size: number): Buffer => {
  if (!Number.isInteger(size) || size < 0) throw new Refusal("ERR_OUT_OF_RANGE", "size must be a non-negative integer")
  try {
    return Buffer.alloc(size)
  } catch (cause) {
    throw new Refusal("ERR_OUT_OF_RANGE", (cause as Error).message)
  }
}

/** Its calls do not take turns, as those of a real file do not. Two at once start from the same position. */
export const platformFile = (opened: Opened, appends: boolean): FileSystem.File => {
  const cursor = new Cursor(opened, appends)
  const call = <A>(name: string, run: () => Promise<A>) => method(name, [opened.fd], run)

  return {
    [FileSystem.FileTypeId]: FileSystem.FileTypeId,
    stat: call("stat", () => opened.stat(infoOf)),
    sync: call("sync", () => opened.sync()),
    seek: (offset, from) =>
      Effect.suspend(() => {
        const position = from === "start" ? offset : cursor.position + offset
        if (position < 0n)
          return Effect.fail(badArgument("seek", new Error("Cannot seek before the start of the file")))

        cursor.position = position
        return Effect.succeed(position)
      }),
    read: (target, options) => call("read", () => cursor.read(target, checkPosition(options))),
    readAlloc: (size, options) => call("readAlloc", () => cursor.readAlloc(allocate(size), checkPosition(options))),
    truncate: (length = 0) => call("truncate", () => cursor.truncate(length)),
    write: (bytes) => call("write", () => cursor.write(bytes)),
    writeAll: (bytes) => (bytes.length === 0 ? Effect.void : call("writeAll", () => cursor.writeAll(bytes)))
  }
}
