/** `@effect/platform`'s `File` over an open file of the simulated disk. */

import { SystemError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import { withPermit } from "@effect-pal/core/backend/layers"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { PAGE_BYTES } from "./Contents.js"
import type { Opened } from "./Disk.js"
import type { Node } from "./nodes.js"
import { method } from "./platformErrors.js"
import { writeAll } from "./trees.js"

const KINDS = {
  file: ["File", 0o100000],
  folder: ["Directory", 0o040000],
  symlink: ["SymbolicLink", 0o120000]
} as const

export const infoOf = (node: Node): FileSystem.File.Info => {
  const [type, typeBits] = KINDS[node.kind]
  const subfolders =
    node.kind === "folder" ? [...node.entries.values()].filter(({ kind }) => kind === "folder").length : 0
  return {
    type,
    mtime: Option.some(new Date(node.modifiedMillis)),
    atime: Option.some(new Date(node.accessedMillis)),
    birthtime: Option.some(new Date(node.birthMillis)),
    dev: 1,
    rdev: Option.some(0),
    ino: Option.some(node.ino),
    mode: typeBits | node.mode,
    nlink: Option.some(node.kind === "folder" && node.links > 0 ? 2 + subfolders : node.links),
    uid: Option.some(node.uid),
    gid: Option.some(node.gid),
    size: FileSystem.Size(node.kind === "file" ? node.contents.size : PAGE_BYTES),
    blksize: Option.some(FileSystem.Size(PAGE_BYTES)),
    blocks: Option.some((node.kind === "file" ? node.contents.usedBytes : PAGE_BYTES) / 512)
  }
}

/** `@effect/platform-node` takes an empty `writeAll` for a write that made no progress. */
const wroteNothing = (fd: number) =>
  new SystemError({ module: "FileSystem", method: "writeAll", reason: "WriteZero", pathOrDescriptor: fd })

export const platformFile = (opened: Opened, appends: boolean): FileSystem.File => {
  const turn = withPermit(Effect.unsafeMakeSemaphore(1))
  const call = <A>(name: string, run: () => Promise<A>) => turn(method(name, [opened.fd], run))
  let cursor = 0
  const read = async (target: Uint8Array) => {
    const count = target.length === 0 ? 0 : await opened.read(cursor, target)
    cursor += count
    return count
  }
  return {
    [FileSystem.FileTypeId]: FileSystem.FileTypeId,
    fd: FileSystem.FileDescriptor(opened.fd),
    stat: method("stat", [opened.fd], () => opened.stat(infoOf)),
    sync: method("sync", [opened.fd], () => opened.sync()),
    seek: (offset, from) =>
      turn(
        Effect.sync(() => {
          cursor = Number(offset) + (from === "start" ? 0 : cursor)
        })
      ),
    read: (target) => call("read", async () => FileSystem.Size(await read(target))),
    readAlloc: (size) =>
      call("readAlloc", async () => {
        const target = Buffer.alloc(Number(size))
        const count = await read(target)
        return count === 0 ? Option.none() : Option.some(target.subarray(0, count))
      }),
    truncate: (length = 0) =>
      call("truncate", async () => {
        await opened.truncate(Math.max(0, Number(length)))
        if (!appends) cursor = Math.min(cursor, Number(length))
      }),
    write: (bytes) =>
      call("write", async () => {
        const count = await opened.write(appends ? undefined : cursor, [bytes])
        if (!appends) cursor += count
        return FileSystem.Size(count)
      }),
    writeAll: (bytes) =>
      call("writeAll", async () => {
        await writeAll(opened, appends ? undefined : cursor, bytes)
        if (!appends) cursor += bytes.length
      }).pipe(
        Effect.filterOrFail(
          () => bytes.length > 0,
          () => wroteNothing(opened.fd)
        )
      )
  }
}
