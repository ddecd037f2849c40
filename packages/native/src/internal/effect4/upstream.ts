/** `@effect/platform-node`'s FileSystem, and what its `stat` makes of Node's `BigIntStats`. */
import * as ByteSize from "effect/ByteSize"
import type { File, FileSystem } from "effect/FileSystem"
import * as Option from "effect/Option"
import { Field } from "../cachedFiles.js"
import { fileTypeOf } from "../fileType.js"

export { layer as upstreamLayer } from "@effect/platform-node-shared/NodeFileSystem"

/** Node divides whole nanoseconds, which rounds down. */
const timeAt = (status: BigUint64Array, field: number): Option.Option<Date> =>
  Option.some(new Date(Number(status[field]) * 1e3 + Math.floor(Number(status[field + 1]) / 1e6)))

const toInfo = (status: BigUint64Array): File.Info => {
  const mode = Number(status[Field.Mode])
  return {
    type: fileTypeOf(mode),
    mtime: timeAt(status, Field.Modified),
    atime: timeAt(status, Field.Accessed),
    birthtime: timeAt(status, Field.Born),
    dev: status[Field.Device],
    rdev: Option.some(status[Field.SpecialDevice]),
    ino: Option.some(status[Field.Inode]),
    mode,
    nlink: Option.some(status[Field.Links]),
    uid: Option.some(Number(status[Field.Uid])),
    gid: Option.some(Number(status[Field.Gid])),
    size: ByteSize.bytes(status[Field.Size]),
    blksize: Option.some(ByteSize.bytes(status[Field.BlockSize])),
    blocks: Option.some(status[Field.Blocks])
  }
}

type Stat = FileSystem["stat"]

export const statMethods = (
  upstream: FileSystem,
  speedUp: (follow: boolean, toInfo: (status: BigUint64Array) => File.Info, own: Stat) => Stat
): Pick<FileSystem, "stat" | "lstat"> => ({
  stat: speedUp(true, toInfo, upstream.stat),
  lstat: speedUp(false, toInfo, upstream.lstat)
})
