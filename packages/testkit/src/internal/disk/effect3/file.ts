/** `@effect/platform`'s `File` over an open file of the simulated disk. */
import { SystemError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import { withPermit } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import type { Opened } from "../Disk.js"
import type { Node } from "../nodes.js"
import { method } from "../platformErrors.js"
import { Cursor, describe } from "../platformFile.js"

export const infoOf = (node: Node): FileSystem.File.Info => describe(node, Number, FileSystem.Size)

/** `@effect/platform-node` takes an empty `writeAll` for a write that made no progress. */
const wroteNothing = (fd: number) =>
  new SystemError({
    module: "FileSystem",
    method: "writeAll",
    reason: "WriteZero",
    pathOrDescriptor: fd,
    description: "write returned 0 bytes written"
  })

/** Its calls take turns. */
export const platformFile = (opened: Opened, appends: boolean): FileSystem.File => {
  const cursor = new Cursor(opened, appends)
  const turn = withPermit(Effect.unsafeMakeSemaphore(1))
  const call = <A>(name: string, run: () => Promise<A>) => turn(method(name, [opened.fd], run))

  return {
    [FileSystem.FileTypeId]: FileSystem.FileTypeId,
    fd: FileSystem.FileDescriptor(opened.fd),
    stat: method("stat", [opened.fd], () => opened.stat(infoOf)),
    sync: method("sync", [opened.fd], () => opened.sync()),
    seek: (offset, from) =>
      turn(
        Effect.sync(() => {
          cursor.position = FileSystem.Size(offset) + (from === "start" ? 0n : cursor.position)
          return FileSystem.Size(cursor.position)
        })
      ),
    read: (target) => call("read", async () => FileSystem.Size(await cursor.read(target))),
    readAlloc: (size) => call("readAlloc", () => cursor.readAlloc(Buffer.alloc(Number(size)))),
    truncate: (length = 0) => call("truncate", () => cursor.truncate(Number(length))),
    write: (bytes) => call("write", async () => FileSystem.Size(await cursor.write(bytes))),
    writeAll: (bytes) =>
      call("writeAll", () => cursor.writeAll(bytes)).pipe(
        Effect.filterOrFail(
          () => bytes.length > 0,
          () => wroteNothing(opened.fd)
        )
      )
  }
}
