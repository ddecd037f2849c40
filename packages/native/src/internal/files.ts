/** Files whose cached data is read inline, and whose other transfers go to the OS's queue or the engine's threads. */
import { constants } from "node:os"
import type { FileBackend, Mapping, Offset, OpenFlags, Transferred } from "@effect-pal/core/backend/thread"
import { FileError } from "@effect-pal/core/PalError"
import { type FileCalls, FsDescriptor, fsCalls, openFd } from "@effect-pal/node/backend/io"
import { type Addon, describeResult, Kind } from "./addon.js"
import { makeFileCalls } from "./fileCalls.js"
import { folders } from "./folders.js"
import { budget, MAX_INLINE_BYTES } from "./InlineBudget.js"
import type { IoQueue } from "./IoQueue.js"
import { mapFile } from "./mappings.js"
import { whyOnlyNode } from "./onlyNode.js"

const sizeOf = (arrays: ReadonlyArray<Uint8Array>): number => arrays.reduce((sum, bytes) => sum + bytes.length, 0)

class NativeDescriptor extends FsDescriptor {
  readonly map?: (position: Offset, sizeBytes: number) => Promise<Mapping>
  private readsInline: boolean
  private locked = false

  constructor(
    calls: FileCalls,
    fd: number,
    path: string,
    flags: OpenFlags,
    private readonly addon: Addon,
    private readonly queue: IoQueue
  ) {
    super(calls, fd, path, flags)
    this.readsInline = addon.features.cachedReads && !flags.direct
    if (addon.features.mappedFiles) this.map = this.mapRange
    queue.adopt(fd, flags)
  }

  tryRead(position: number, target: Uint8Array): number {
    if (!this.readsInline || target.length > MAX_INLINE_BYTES || !budget.allows(target.length)) return 0
    const count = this.addon.readCached(this.fd, target, position)
    // Some file systems refuse the flag. Any real error will come again from the queued read.
    if (count < 0 && count !== -constants.errno.EAGAIN) this.readsInline = false
    return Math.max(0, count)
  }

  override read(position: Offset, target: Uint8Array, done: Transferred): void {
    if (!(this.readsInline && budget.isSpent && typeof position === "number" && target.length <= MAX_INLINE_BYTES)) {
      return this.transfer(Kind.Read, "read", position, [target], done)
    }
    // It was not tried, and if it is cached, waiting a turn costs less than the queue does.
    budget.next(() => {
      const count = this.tryRead(position, target)
      if (count > 0) done(undefined, count)
      else this.transfer(Kind.Read, "read", position, [target], done)
    })
  }

  override write(position: Offset, sources: ReadonlyArray<Uint8Array>, done: Transferred): void {
    this.transfer(Kind.Write, "write", position, sources, done)
  }

  override close(): Promise<void> {
    if (this.locked) this.addon.releaseFileLock(this.fd)
    this.queue.forget(this.fd)
    return super.close().finally(() => this.queue.release())
  }

  protected override flush(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.transfer(Kind.Sync, "fsync", 0, [], (error) => (error ? reject(error) : resolve()))
    )
  }

  tryLock(exclusive: boolean): boolean {
    const result = this.addon.tryLockFile(this.fd, exclusive)
    if (result < 0) throw this.error(result, "flock")
    this.locked = result === 1
    return this.locked
  }

  isAligned(bytes: Uint8Array): boolean {
    return this.addon.alignmentGap(bytes) === 0
  }

  private async mapRange(position: Offset, sizeBytes: number): Promise<Mapping> {
    const mapped = await mapFile(this.addon, this.fd, position, sizeBytes)
    if (typeof mapped === "number") throw this.error(mapped, "mmap")
    return mapped
  }

  private transfer(
    kind: number,
    syscall: string,
    position: Offset,
    arrays: ReadonlyArray<Uint8Array>,
    done: Transferred
  ): void {
    const sizeBytes = sizeOf(arrays)
    this.queue.submit(kind, this.fd, position, arrays, (result) => {
      // The rest of a short transfer would otherwise seem to be done.
      if (sizeOf(arrays) < sizeBytes) {
        const description = "its memory was detached or shrunk meanwhile"
        done(new FileError({ code: "EFAULT", description, syscall, path: this.path }), 0)
      } else if (result < 0) done(this.error(result, syscall), 0)
      else done(undefined, result)
    })
  }

  private error(errno: number, syscall: string): FileError {
    return new FileError({ ...describeResult(errno), syscall, path: this.path })
  }
}

export const makeFiles = (addon: Addon, queue: IoQueue): FileBackend => {
  const calls = whyOnlyNode() === undefined ? makeFileCalls(queue) : fsCalls
  return {
    name: queue.name,
    direct: addon.features.directIo,
    maps: addon.features.mappedFiles,
    locks: true,
    folders,
    async open(path, flags) {
      queue.retain()
      try {
        return new NativeDescriptor(calls, await openFd(calls, path, flags), path, flags, addon, queue)
      } catch (error) {
        queue.release()
        throw error
      }
    }
  }
}
