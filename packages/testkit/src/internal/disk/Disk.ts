/** The simulated disk as programs reach it: each call is a step that the seed orders and that a fault can strike. */

import { posix } from "node:path"
import { type DiskOperation, type Faults, faultOf, SPARED, type Verdict } from "../Faults.js"
import type { Random } from "../Random.js"
import type { Steps } from "../steps/Steps.js"
import { showBytes } from "../trace/Recorder.js"
import { Errno } from "./Errno.js"
import type { Extreme } from "./Journal.js"
import { describeCall, describeLosses, survey } from "./narration.js"
import type { FileNode, Node } from "./nodes.js"
import { MAX_FILE_BYTES, type OpenRequest, type Volume } from "./Volume.js"

const CODES = { diskFull: "ENOSPC", ioError: "EIO", tooManyOpenFiles: "EMFILE", powerCut: "EIO" } as const

export interface FileLock {
  readonly exclusive: boolean
  /** The system drops a dead thread's lock at once, though its files close later here. */
  readonly thread: { readonly alive: boolean }
}

export interface CallOptions<A> {
  /** The boot that its file was opened under. */
  readonly boot?: number
  readonly position?: number | undefined
  /** For the timeline: what it did, and its paths if their order is another. */
  readonly describe?: ((result: A) => string) | undefined
  readonly shown?: ReadonlyArray<string>
  /** What an error names, if not the one path that failed. */
  readonly named?: ReadonlyArray<string> | undefined
}

/** By the seed of a sweep, whose few seeds could otherwise all miss a file's or a folder's missing sync. */
const EXTREMES: Readonly<Record<number, Extreme | undefined>> = { 1: "onlyNames", 2: "nothing" }

export class Disk {
  /** Grows with each power cut. What was opened or started under an earlier one is dead. */
  boot = 0
  powered = true
  /** Whether the program's FileSystem is this disk. With layers of several families it may be a real one. */
  hasFileSystem = false
  readonly locks: Map<Opened, FileLock> = new Map()
  private lastFd = 2

  constructor(
    readonly volume: Volume,
    readonly steps: Steps,
    private readonly faults: Faults,
    readonly random: Random,
    /** Only in a sweep. */
    private readonly sweep: { readonly seed: number; readonly point: number } | undefined
  ) {}

  /** `perform` is given a function that says how much of a transfer to make. Rejects with `Errno`. */
  call<A>(
    operation: DiskOperation,
    syscall: string,
    paths: readonly [string, ...Array<string>],
    perform: (share: (sizeBytes: number) => number) => A,
    { boot = this.boot, describe, named, position, shown = paths }: CallOptions<A> = {}
  ): Promise<A> {
    const { faults, steps } = this
    const verdict = faults.isEmpty
      ? SPARED
      : faults.judge(
          operation,
          paths.map((path) => posix.resolve("/", path)),
          position
        )
    const { powered } = this
    return new Promise<A>((resolve, reject) => {
      const step = () => {
        try {
          if (!powered || boot !== this.boot) throw new Errno("EIO", syscall, paths[0], "the power was cut")
          const result = perform(this.strike(verdict, syscall, paths[0]))
          steps.timeline?.note(...describeCall(operation, shown), describe?.(result), faultOf(verdict))
          resolve(result)
        } catch (error) {
          const code = error instanceof Errno ? error.code : "it fails"
          steps.timeline?.note(...describeCall(operation, shown), code, faultOf(verdict))
          reject(error instanceof Errno && named !== undefined ? error.renamed(syscall, named) : error)
        }
      }
      if (verdict.delayMillis > 0) steps.timer(verdict.delayMillis, step)
      else steps.add(step)
    })
  }

  open(path: string, request: OpenRequest & { readonly writeThrough: boolean }): Promise<Opened> {
    return this.call(
      "open",
      "open",
      [path],
      () => new Opened(this, ++this.lastFd, path, this.volume.open(path, request), request)
    )
  }

  powerCycle(): void {
    if (this.powered) this.cutPower()
    this.powered = true
    this.steps.timeline?.note("turns on", "the power")
  }

  private cutPower(): void {
    this.boot++
    this.powered = false
    this.locks.clear()

    const { timeline } = this.steps
    const before = timeline && survey(this.volume)
    // The point varies what is left, or all of one seed's cuts would lose alike.
    for (let draws = 0; draws < (this.sweep?.point ?? 0); draws++) this.random.next()
    this.volume.cut(this.random, this.sweep && EXTREMES[this.sweep.seed])
    if (before !== undefined) timeline?.note("cuts", "the power", describeLosses(before, survey(this.volume)))
  }

  private strike({ fault }: Verdict, syscall: string, path: string): (sizeBytes: number) => number {
    if (fault === undefined) return (sizeBytes) => sizeBytes
    if (fault === "shortTransfer")
      return (sizeBytes) => Math.min(sizeBytes, 1 + this.faults.random.below(sizeBytes - 1))
    if (fault === "powerCut") this.cutPower()
    throw new Errno(CODES[fault as keyof typeof CODES], syscall, path)
  }
}

/** An open file or folder. */
export class Opened {
  private readonly boot: number
  private closed = false

  constructor(
    private readonly disk: Disk,
    readonly fd: number,
    readonly path: string,
    readonly node: Node,
    private readonly access: { readonly read: boolean; readonly write: boolean; readonly writeThrough: boolean }
  ) {
    this.boot = disk.boot
  }

  read(position: number, target: Uint8Array): Promise<number> {
    return this.call(
      "read",
      "read",
      (share) => {
        const { contents } = this.file("read", this.access.read, "EBADF")
        return contents.read(
          position,
          target.subarray(0, share(Math.min(target.length, Math.max(0, contents.size - position))))
        )
      },
      { position, describe: (count) => `${showBytes([target], count)} at ${position}` }
    )
  }

  /** With no position it appends. */
  write(position: number | undefined, sources: ReadonlyArray<Uint8Array>): Promise<number> {
    return this.call(
      "write",
      "write",
      (share) => {
        const file = this.file("write", this.access.write, "EBADF")
        const start = position ?? file.contents.size
        const total = sources.reduce((sum, source) => sum + source.length, 0)
        if (total === 0) return 0
        if (start >= MAX_FILE_BYTES) throw new Errno("EFBIG", "write", this.path)
        const count = share(Math.min(total, MAX_FILE_BYTES - start))
        let done = 0
        for (const source of sources) {
          file.contents.write(start + done, source.subarray(0, count - done))
          done = Math.min(count, done + source.length)
        }
        this.changed(file)
        return count
      },
      { position, describe: (count) => `${showBytes(sources, count)} at ${position ?? "the end"}` }
    )
  }

  truncate(size: number): Promise<void> {
    return this.call(
      "truncate",
      "ftruncate",
      () => {
        const file = this.file("ftruncate", this.access.write, "EINVAL")
        if (size > MAX_FILE_BYTES) throw new Errno("EFBIG", "ftruncate", this.path)
        file.contents.truncate(size)
        this.changed(file)
      },
      { describe: () => `to ${size} bytes` }
    )
  }

  stat<A>(describe: (node: Node) => A): Promise<A> {
    return this.call("stat", "fstat", () => describe(this.node))
  }

  sync(): Promise<void> {
    return this.call("sync", "fsync", () => {
      if (this.node.kind === "file") this.node.contents.sync()
      else if (this.node.kind === "folder") this.disk.volume.journal.sync(this.node)
    })
  }

  tryLock(lock: FileLock): boolean {
    const { locks } = this.disk
    for (const [other, { exclusive, thread }] of locks)
      if (other.node === this.node && thread.alive && (exclusive || lock.exclusive)) return false
    if (this.boot === this.disk.boot) locks.set(this, lock)
    return true
  }

  /** After a power cut there is nothing left to close, and no failure to report. */
  async close(): Promise<void> {
    try {
      await this.call("close", "close", () => {})
    } catch (error) {
      if (this.boot === this.disk.boot) throw error
    } finally {
      this.closed = true
      this.disk.locks.delete(this)
    }
  }

  private call<A>(
    operation: DiskOperation,
    syscall: string,
    perform: (share: (sizeBytes: number) => number) => A,
    options?: CallOptions<A>
  ): Promise<A> {
    if (this.closed) return Promise.reject(new Errno("EBADF", syscall, []))
    return this.disk.call(operation, syscall, [this.path], perform, { ...options, boot: this.boot, named: [] })
  }

  private file(syscall: string, allowed: boolean, refusal: Errno["code"]): FileNode {
    if (!allowed) throw new Errno(refusal, syscall, this.path)
    if (this.node.kind !== "file") throw new Errno("EISDIR", syscall, this.path)
    return this.node
  }

  private changed(file: FileNode): void {
    if (this.access.writeThrough) file.contents.sync()
    this.disk.volume.touch(file)
  }
}
