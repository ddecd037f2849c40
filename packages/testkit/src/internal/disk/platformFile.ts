/** What a `File` of Effect's FileSystem is made from: the description of a node, and a position in an open file. */
import type * as FileSystem from "@effect/platform/FileSystem"
import * as Option from "effect/Option"
import { checkLength, Refusal } from "./arguments.js"
import { PAGE_BYTES } from "./Contents.js"
import type { Opened } from "./Disk.js"
import { type Node, sizeOf } from "./nodes.js"

const KINDS = {
  file: ["File", 0o100000],
  folder: ["Directory", 0o040000],
  symlink: ["SymbolicLink", 0o120000],
  socket: ["Socket", 0o140000]
} as const

type Info = FileSystem.File.Info

export const typeOf = (node: Node): FileSystem.File.Type => KINDS[node.kind][0]

/** `count` and `size` make the types that this version of Effect has for those. */
export const describe = (
  node: Node,
  count: (value: number) => Info["dev"],
  size: (bytes: number) => Info["size"]
): Info => {
  const [type, typeBits] = KINDS[node.kind]
  const subfolders =
    node.kind === "folder" ? [...node.entries.values()].filter(({ kind }) => kind === "folder").length : 0
  return {
    type,
    mtime: Option.some(new Date(node.modifiedMillis)),
    atime: Option.some(new Date(node.accessedMillis)),
    birthtime: Option.some(new Date(node.birthMillis)),
    dev: count(1),
    rdev: Option.some(count(0)),
    ino: Option.some(count(node.ino)),
    mode: typeBits | node.mode,
    nlink: Option.some(count(node.kind === "folder" && node.links > 0 ? 2 + subfolders : node.links)),
    uid: Option.some(node.uid),
    gid: Option.some(node.gid),
    size: size(sizeOf(node)),
    blksize: Option.some(size(PAGE_BYTES)),
    blocks: Option.some(
      count((node.kind === "file" ? node.contents.usedBytes : node.kind === "folder" ? PAGE_BYTES : 0) / 512)
    )
  }
}

/** Reads and writes in sequence. In a file that appends, only reads move the position. */
export class Cursor {
  position = 0n
  /** The descriptor's own position. Node falls back on it when it is given a negative one. */
  private fallback = 0

  constructor(
    private readonly opened: Opened,
    private readonly appends: boolean
  ) {}

  /** A read `at` a position of its own leaves this one alone. */
  async read(target: Uint8Array, at?: bigint): Promise<number> {
    const start = at ?? this.position
    if (start < -1n && target.length > 0) throw new Refusal("ERR_OUT_OF_RANGE", "the position must not be below -1")

    const count = target.length === 0 ? 0 : await this.opened.read(this.offsetOf(start), target)
    if (at === undefined) this.advance(start, count)
    return count
  }

  async readAlloc(target: Buffer, at?: bigint): Promise<Option.Option<Uint8Array>> {
    const count = await this.read(target, at)
    return count === 0 ? Option.none() : Option.some(target.subarray(0, count))
  }

  async write(bytes: Uint8Array): Promise<number> {
    const start = this.position
    const count = await this.opened.write(this.appends ? undefined : this.offsetOf(start), [bytes])
    if (!this.appends) this.advance(start, count)
    else if (count > 0) this.fallback = sizeOf(this.opened.node)
    return count
  }

  async writeAll(bytes: Uint8Array): Promise<void> {
    let done = 0
    do done += await this.write(bytes.subarray(done))
    while (done < bytes.length)
  }

  async truncate(length: number): Promise<void> {
    await this.opened.truncate(checkLength(length || 0))
    if (!this.appends && this.position > BigInt(length)) this.position = BigInt(length)
  }

  private offsetOf(position: bigint): number {
    return position < 0n ? this.fallback : Number(position)
  }

  private advance(start: bigint, count: number): void {
    if (start < 0n) this.fallback += count
    this.position = start + BigInt(count)
  }
}
