/** Files whose cached data is read inline, and whose other transfers go to io_uring or the engine's I/O threads. */
import { constants } from "node:os"
import { performance } from "node:perf_hooks"
import type { FileBackend, Mapping, Offset, Transferred } from "@effect-pal/core/backend/thread"
import { FileError } from "@effect-pal/core/PalError"
import { describeErrno, FsDescriptor, folders, openFd } from "@effect-pal/node/backend/thread"
import { type Addon, type Channel, Kind } from "./addon.js"

const MAX_INLINE_BYTES = 256 * 1024
/** Inline reads never yield to the event loop. After this long, reads are queued until it has had a turn. */
const INLINE_MILLIS = 1

class InlineBudget {
  private endsMillis = 0
  private spent = false

  allows(): boolean {
    if (this.spent) return false
    if (this.endsMillis === 0) {
      this.endsMillis = performance.now() + INLINE_MILLIS
      setImmediate(this.renew)
    } else {
      this.spent = performance.now() > this.endsMillis
    }
    return true
  }

  private readonly renew = (): void => {
    this.endsMillis = 0
    this.spent = false
  }
}

const budget = new InlineBudget()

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

  submit(
    kind: number,
    fd: number,
    position: Offset,
    arrays: ReadonlyArray<Uint8Array>,
    done: (result: number) => void
  ): void {
    const id = this.freeIds.pop() ?? this.callbacks.length
    this.callbacks[id] = done
    this.channel.submit(kind, id, fd, position, ...arrays)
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

class NativeDescriptor extends FsDescriptor {
  constructor(
    fd: number,
    path: string,
    private readonly addon: Addon,
    private readonly queue: IoQueue,
    private readsInline: boolean
  ) {
    super(fd, path)
  }

  tryRead(position: number, target: Uint8Array): number {
    if (!this.readsInline || target.length > MAX_INLINE_BYTES || !budget.allows()) return 0
    const count = this.addon.readCached(this.fd, target, position)
    // Some file systems refuse the flag. Any real error will come again from the queued read.
    if (count < 0 && count !== -constants.errno.EAGAIN) this.readsInline = false
    return Math.max(0, count)
  }

  override read(position: Offset, target: Uint8Array, done: Transferred): void {
    this.transfer(Kind.Read, "read", position, [target], done)
  }

  override write(position: Offset, sources: ReadonlyArray<Uint8Array>, done: Transferred): void {
    this.transfer(Kind.Write, "write", position, sources, done)
  }

  override sync(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.transfer(Kind.Sync, "fsync", 0, [], (error) => (error ? reject(error) : resolve()))
    )
  }

  map(position: Offset, sizeBytes: number): Mapping {
    const mapped = this.addon.mapFile(this.fd, position, sizeBytes)
    if (typeof mapped === "number") throw this.error(mapped, "mmap")
    return { ...mapped, unmap: () => this.addon.detachFile(mapped.token) }
  }

  isAligned(bytes: Uint8Array): boolean {
    return this.addon.alignmentGap(bytes) === 0
  }

  private transfer(
    kind: number,
    syscall: string,
    position: Offset,
    arrays: ReadonlyArray<Uint8Array>,
    done: Transferred
  ): void {
    this.queue.submit(kind, this.fd, position, arrays, (result) => {
      if (result < 0) done(this.error(result, syscall), 0)
      else done(undefined, result)
    })
  }

  private error(errno: number, syscall: string): FileError {
    return new FileError({ ...describeErrno(errno), syscall, path: this.path })
  }
}

export const makeFiles = (addon: Addon, queue: IoQueue): FileBackend => ({
  name: queue.name,
  direct: true,
  maps: true,
  folders,
  open: async (path, flags) => new NativeDescriptor(await openFd(path, flags), path, addon, queue, !flags.direct)
})
