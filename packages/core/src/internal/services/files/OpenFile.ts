/** The rules of an open file, above any backend's descriptor. */

import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as AsyncFile from "../../../AsyncFile.js"
import type * as ConstBuffer from "../../../ConstBuffer.js"
import { EndOfFile, FileError, Unsupported } from "../../../PalError.js"
import type { Descriptor, Offset, OpenFlags, Transferred } from "../../backends/FileBackend.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkInteger, invalid } from "../../mechanisms/base/check.js"
import { compareByIdentity } from "../../mechanisms/base/identity.js"
import { MAX_BUFFER_BYTES } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { type Range, WHOLE_FILE } from "../../mechanisms/files/BusyRanges.js"
import type { Requests, Settle } from "../../mechanisms/files/Requests.js"
import { type Fill, readGrowing } from "../../mechanisms/files/readGrowing.js"
import { advance, checkPosition, DIRECT_ALIGNMENT, readFully, writeFully } from "../../mechanisms/files/transfer.js"
import type { Block } from "../../mechanisms/memory/Block.js"
import { bytesOf, checkTarget, Handle } from "../../mechanisms/memory/Handle.js"
import type { Heap } from "../../mechanisms/memory/Heap.js"
import { lend } from "../../mechanisms/memory/loans.js"
import { failWith } from "../base/attempt.js"
import { bufferStream, byteStream } from "../base/bufferStreams.js"
import { type Holder, withHolder } from "../base/scopes.js"
import { exposed } from "../buffers/service.js"
import { runRequest } from "./runRequest.js"
import { fileSink, openChunks, type Source } from "./streams.js"

/** Before a larger read, the size is looked up, so that memory is not taken for bytes that do not exist. */
const UNCHECKED_READ_BYTES = 4 * 1024 * 1024

type Result<Name extends keyof AsyncFile.File> = AsyncFile.File[Name] extends (...args: never) => infer R ? R : never

const settleWith = <A>(promise: Promise<A>, settle: Settle<A>): void => {
  promise.then(
    (value) => settle(undefined, value),
    (error) => settle(error, undefined as A)
  )
}

export class OpenFile implements AsyncFile.File {
  static {
    compareByIdentity(OpenFile)
  }

  private synced: Promise<void> = Promise.resolve()
  /** Whether `synced` has yet to start, and so covers every write that has returned. */
  private isSyncWaiting = false

  constructor(
    readonly path: string,
    private readonly flags: OpenFlags,
    private readonly descriptor: Descriptor,
    private readonly requests: Requests,
    private readonly heap: Heap,
    readonly close: Effect.Effect<void, FileError>
  ) {}

  get size(): Effect.Effect<number, AsyncFile.RequestError> {
    return Effect.suspend(() =>
      runRequest(this.requests, false, (settle) => settleWith(this.descriptor.size().then(Number), settle))
    )
  }

  /**
   * The OS reports lost writes to one sync only, and the next succeeds without them. So syncs take turns, and once one
   * has failed, all later ones fail too. Those that wait for the same turn are one.
   */
  get sync(): Effect.Effect<void, AsyncFile.RequestError> {
    return Effect.suspend(() =>
      runRequest(this.requests, false, (settle) => {
        if (!this.isSyncWaiting) {
          this.isSyncWaiting = true
          this.synced = this.synced.then(() => {
            this.isSyncWaiting = false
            return this.descriptor.sync()
          })
        }
        settleWith(this.synced, settle)
      })
    )
  }

  read(position: AsyncFile.Position, size: number): Result<"read"> {
    return this.readBuffer("AsyncFile.read", position, size, true)
  }

  readUpTo(position: AsyncFile.Position, size: number): Result<"readUpTo"> {
    return this.readBuffer("AsyncFile.readUpTo", position, size, false)
  }

  readInto(position: AsyncFile.Position, target: Uint8Array): Result<"readInto"> {
    return this.readTarget("AsyncFile.readInto", position, target, true)
  }

  readIntoUpTo(position: AsyncFile.Position, target: Uint8Array): Result<"readIntoUpTo"> {
    return this.readTarget("AsyncFile.readIntoUpTo", position, target, false)
  }

  write(position: AsyncFile.Position, data: ConstBuffer.Bytes | ReadonlyArray<ConstBuffer.Bytes>): Result<"write"> {
    const operation = "AsyncFile.write"
    return Effect.suspend(() =>
      runRequest<void, never>(this.requests, true, (settle) => {
        const parts: ReadonlyArray<unknown> = Array.isArray(data) ? data : [data]
        let sources = parts.map((part) => bytesOf(operation, "data", part)).filter((bytes) => bytes.length > 0)
        const total = sources.reduce((sum, bytes) => sum + bytes.length, 0)
        const at = this.checkRange(operation, position, total)
        this.checkWritable("write")
        if (total === 0) return settle(undefined, undefined)

        let held: Array<Block>
        if (sources.some((bytes) => this.needsBounce(bytes))) {
          held = [this.heap.allocateUncounted(checkInteger(operation, "the size of data", total, 0, MAX_BUFFER_BYTES))]
          sources = [gather(sources, held[0].view(0, total))]
        } else {
          held = parts.filter((part) => part instanceof Handle).map((handle) => handle.block.retain())
        }
        const endLoan = lend(sources)
        this.inTurn({ start: at, end: advance(at, total) }, (leave) =>
          writeFully(this.descriptor, this.path, at, sources, (error) => {
            endLoan()
            for (const block of held) block.release()
            leave()
            settle(error, undefined)
          })
        )
      })
    )
  }

  extend(size: AsyncFile.Position): Result<"extend"> {
    const operation = "AsyncFile.extend"
    return Effect.suspend(() =>
      runRequest<void, never>(this.requests, true, (settle) => {
        const wanted = checkPosition(operation, "size", size)
        this.checkWritable("ftruncate")
        const grow = async () => {
          const present = await this.descriptor.size()
          if (wanted < present) throw invalid(operation, "size", `at least the present size, ${present}`, size)
          if (wanted > present) await this.descriptor.truncate(wanted)
        }
        this.inTurn(WHOLE_FILE, (leave) => settleWith(grow().finally(leave), settle))
      })
    )
  }

  map(position: AsyncFile.Position, size: number): Result<"map"> {
    const operation = "AsyncFile.map"
    const { descriptor, heap } = this
    const origin = watchedOrigin()
    return withHolder((holder) =>
      runRequest<ConstBuffer.Handle, never>(this.requests, false, (settle, abandoned) => {
        const at = checkPosition(operation, "position", position)
        checkInteger(operation, "size", size, 0, MAX_BUFFER_BYTES)
        const map = descriptor.map?.bind(descriptor)
        if (map === undefined)
          throw new Unsupported({ feature: "mappedFiles", detail: "it needs the native layer, outside Electron" })
        const mapped = this.available(at).then(async (available) => {
          if (available < size) throw this.endOfFile(at, size, available)
          const block = size === 0 ? heap.allocate(0) : heap.wrapMapping(await map(at, size), size, this.path)
          return give(holder, Handle.whole(block), origin, abandoned())
        })
        settleWith(mapped, settle)
      })
    )
  }

  stream(options?: AsyncFile.StreamOptions): Result<"stream"> {
    return bufferStream(openChunks(this.source, options ?? {}))
  }

  byteStream(options?: AsyncFile.StreamOptions): Result<"byteStream"> {
    return byteStream(openChunks(this.source, options ?? {}))
  }

  sink(position: AsyncFile.Position = 0): Result<"sink"> {
    return fileSink(this, position)
  }

  private get source(): Source {
    return {
      path: this.path,
      alignment: this.flags.direct ? DIRECT_ALIGNMENT : 1,
      readUpTo: (operation, position, size, onSettled) =>
        this.requests.start((settle) => this.readHandle(operation, position, size, false, settle), onSettled)
    }
  }

  private inTurn(range: Range, start: (leave: () => void) => void): void {
    this.requests.inTurn(range, this.heap.watcher?.timeline?.bind(start) ?? start)
  }

  private readTarget<E>(
    operation: string,
    position: unknown,
    target: Uint8Array,
    exact: boolean
  ): Effect.Effect<number, E> {
    return Effect.suspend(() => {
      try {
        const size = checkTarget(operation, "target", target).length
        const at = this.checkRange(operation, position, size)
        const cached = this.tryRead(at, target)
        if (cached === size) return Effect.succeed(size)
        return runRequest<number, E>(this.requests, true, (settle) => {
          const bounce = this.needsBounce(target) ? this.heap.allocateUncounted(size) : undefined
          const into = bounce?.view(0, size) ?? target
          const endLoan = lend([target])
          readFully(this.descriptor, this.flags.direct, at, into, cached, (error, got) => {
            endLoan()
            if (bounce !== undefined && target.length >= got) target.set(into.subarray(0, got))
            bounce?.release()
            settle(error ?? (exact && got < size ? this.endOfFile(at, size, got) : undefined), got)
          })
        })
      } catch (thrown) {
        return failWith<E>(thrown)
      }
    })
  }

  private readBuffer<E>(
    operation: string,
    position: unknown,
    size: number,
    exact: boolean
  ): Effect.Effect<ConstBuffer.Handle, E, Scope.Scope> {
    const origin = watchedOrigin()
    return withHolder((holder) =>
      runRequest<ConstBuffer.Handle, E>(this.requests, false, (settle, abandoned) =>
        this.readHandle(operation, position, size, exact, (error, handle) =>
          settle(error, error === undefined ? give(holder, handle, origin, abandoned()) : (undefined as never))
        )
      )
    )
  }

  /** The body of a request. Whoever it settles with a handle must dispose of that. */
  private readHandle(operation: string, position: unknown, size: number, exact: boolean, settle: Settle<Handle>): void {
    const at = this.checkRange(operation, position, checkInteger(operation, "size", size, 0, MAX_BUFFER_BYTES))
    const fail = (error: unknown) => settle(error, undefined as never)
    const finish = (block: Block, error: Error | undefined, got: number) => {
      if (error === undefined && (got === size || !exact)) return settle(undefined, new Handle(block, 0, got))
      block.release()
      fail(error ?? this.endOfFile(at, size, got))
    }

    if (size > UNCHECKED_READ_BYTES) {
      this.readLarge(at, size, exact).then(([block, got]) => finish(block, undefined, got), fail)
    } else {
      const block = this.heap.allocate(size)
      this.fill(at, block.view(0, size), (error, got) => finish(block, error, got))
    }
  }

  private async readLarge(position: Offset, size: number, exact: boolean): Promise<[Block, number]> {
    const available = await this.available(position)
    // A size that is made up is small, so a large one can be believed without reading that far.
    if (exact && available < size && available > UNCHECKED_READ_BYTES) throw this.endOfFile(position, size, available)

    const fill: Fill = (offset, target) =>
      new Promise((resolve, reject) =>
        this.fill(advance(position, offset), target, (error, got) => (error ? reject(error) : resolve(got)))
      )
    return readGrowing(this.heap, fill, size, available)
  }

  private fill(position: Offset, target: Uint8Array, done: Transferred): void {
    readFully(this.descriptor, this.flags.direct, position, target, this.tryRead(position, target), done)
  }

  private tryRead(position: Offset, target: Uint8Array): number {
    return typeof position === "number" && target.length > 0 ? (this.descriptor.tryRead?.(position, target) ?? 0) : 0
  }

  private async available(position: Offset): Promise<number> {
    return Math.max(0, Number((await this.descriptor.size()) - BigInt(position)))
  }

  private checkRange(operation: string, position: unknown, size: number): Offset {
    this.requests.checkOpen()
    const at = checkPosition(operation, "position", position)
    if (!this.flags.direct) return at
    const expected = `a multiple of ${DIRECT_ALIGNMENT} for direct I/O`
    if (BigInt(at) % BigInt(DIRECT_ALIGNMENT) !== 0n) throw invalid(operation, "position", expected, position)
    if (size % DIRECT_ALIGNMENT !== 0) throw invalid(operation, "the size", expected, size)
    return at
  }

  private checkWritable(syscall: string): void {
    if (this.flags.writable) return
    throw new FileError({ code: "EBADF", description: "it is open for reading only", syscall, path: this.path })
  }

  private needsBounce(bytes: Uint8Array): boolean {
    return this.flags.direct && (bytes.length % DIRECT_ALIGNMENT !== 0 || this.descriptor.isAligned?.(bytes) === false)
  }

  private endOfFile(position: Offset, requestedBytes: number, availableBytes: number): EndOfFile {
    return new EndOfFile({ path: this.path, position, requestedBytes, availableBytes })
  }
}

const give = (holder: Holder, handle: Handle, origin: Origin | undefined, abandoned: boolean): ConstBuffer.Handle => {
  if (abandoned) handle.dispose()
  else holder.own(handle, origin)
  return exposed(handle)
}

const gather = (sources: ReadonlyArray<Uint8Array>, target: Uint8Array): Uint8Array => {
  let offset = 0
  for (const source of sources) {
    target.set(source, offset)
    offset += source.length
  }
  return target
}
