/** Files whose cached data is read inline, and whose other transfers go to the OS's queue or the engine's threads. */
import { constants } from "node:os"
import type { FileBackend, Mapping, Offset, OpenFlags, Transferred } from "@effect-pal/core/backend/thread"
import { FileError } from "@effect-pal/core/PalError"
import { FsDescriptor, openFd } from "@effect-pal/node/backend/io"
import { type Addon, type Channel, describeResult, Kind } from "./addon.js"
import { folders } from "./folders.js"
import { budget, MAX_INLINE_BYTES } from "./InlineBudget.js"
import { mapFile } from "./mappings.js"

export class IoQueue {
  readonly name: string
  private readonly channel: Channel
  private readonly callbacks: Array<((result: number) => void) | undefined> = []
  private readonly freeIds: Array<number> = []
  private flushing = false

  constructor(addon: Addon, useKernelQueue: boolean) {
    this.channel = new addon.Channel(useKernelQueue, (results) => this.complete(new Int32Array(results)))
    this.name = this.channel.name()
  }

  adopt(fd: number, flags: OpenFlags): void {
    this.channel.adopt(fd, flags.writable, flags.direct, flags.writeThrough)
  }

  forget(fd: number): void {
    this.channel.forget(fd)
  }

  submit(
    kind: number,
    fd: number,
    position: Offset,
    arrays: ReadonlyArray<Uint8Array>,
    done: (result: number) => void
  ): void {
    const id = this.freeIds.pop() ?? this.callbacks.length
    this.callbacks[id] = done
    const refusal = this.channel.submit(kind, id, fd, position, ...arrays)
    if (refusal < 0) return queueMicrotask(() => this.complete(Int32Array.of(id, refusal)))
    if (this.flushing) return
    this.flushing = true
    // Fibers that are ready to run come first, so their requests share the system call.
    queueMicrotask(this.flush)
  }

  close(): void {
    this.channel.close()
  }

  private readonly flush = (): void => {
    this.flushing = false
    this.channel.flush()
  }

  private complete(results: Int32Array): void {
    for (let index = 0; index < results.length; index += 2) {
      const id = results[index]
      const done = this.callbacks[id]!
      this.callbacks[id] = undefined
      this.freeIds.push(id)
      done(results[index + 1])
    }
  }
}

const sizeOf = (arrays: ReadonlyArray<Uint8Array>): number => arrays.reduce((sum, bytes) => sum + bytes.length, 0)

class NativeDescriptor extends FsDescriptor {
  readonly map?: (position: Offset, sizeBytes: number) => Promise<Mapping>
  private readsInline: boolean
  private locked = false

  constructor(
    fd: number,
    path: string,
    flags: OpenFlags,
    private readonly addon: Addon,
    private readonly queue: IoQueue
  ) {
    super(fd, path, flags)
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
    return super.close()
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

export const makeFiles = (addon: Addon, queue: IoQueue): FileBackend => ({
  name: queue.name,
  direct: addon.features.directIo,
  maps: addon.features.mappedFiles,
  locks: true,
  folders,
  open: async (path, flags) => new NativeDescriptor(await openFd(path, flags), path, flags, addon, queue)
})
