/** `@effect/platform-node`'s FileSystem, and what its `stat` makes of Node's `Stats`. */
import { type File, type FileSystem, Size } from "@effect/platform/FileSystem"
import * as Option from "effect/Option"
import { Field } from "../cachedFiles.js"
import { fileTypeOf } from "../fileType.js"

export { layer as upstreamLayer } from "@effect/platform-node/NodeFileSystem"

/** Node adds the two in floating point, and rounds. */
const timeAt = (status: BigUint64Array, field: number): Option.Option<Date> =>
  Option.some(new Date(Math.round(Number(status[field]) * 1e3 + Number(status[field + 1]) / 1e6)))

const toInfo = (status: BigUint64Array): File.Info => {
  const mode = Number(status[Field.Mode])
  return {
    type: fileTypeOf(mode),
    mtime: timeAt(status, Field.Modified),
    atime: timeAt(status, Field.Accessed),
    birthtime: timeAt(status, Field.Born),
    dev: Number(status[Field.Device]),
    rdev: Option.some(Number(status[Field.SpecialDevice])),
    ino: Option.some(Number(status[Field.Inode])),
    mode,
    nlink: Option.some(Number(status[Field.Links])),
    uid: Option.some(Number(status[Field.Uid])),
    gid: Option.some(Number(status[Field.Gid])),
    size: Size(Number(status[Field.Size])),
    blksize: Option.some(Size(status[Field.BlockSize])),
    blocks: Option.some(Number(status[Field.Blocks]))
  }
}

type Stat = FileSystem["stat"]

export const statMethods = (
  upstream: FileSystem,
  speedUp: (follow: boolean, toInfo: (status: BigUint64Array) => File.Info, own: Stat) => Stat
): Pick<FileSystem, "stat"> => ({ stat: speedUp(true, toInfo, upstream.stat) })
