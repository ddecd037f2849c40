/** The requests that a channel of the addon has under way, and who waits for each. */

import { present } from "@effect-pal/core/backend/base"
import type { Offset, OpenFlags } from "@effect-pal/core/backend/thread"
import type { Addon, Channel } from "./addon.js"

export class IoQueue {
  readonly name: string
  private readonly channel: Channel
  private readonly callbacks: Array<((result: number) => void) | undefined> = []
  private readonly freeIds: Array<number> = []
  private flushing = false
  /** Its layer, and each file. */
  private users = 1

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
    const id = this.register(done)
    const refusal = this.channel.submit(kind, id, fd, position, ...arrays)
    if (refusal < 0) return this.refuse(id, refusal)
    if (this.flushing) return
    this.flushing = true
    // Fibers that are ready to run come first, so their requests share the system call.
    queueMicrotask(this.flush)
  }

  /** Gives the result of the call that `start` makes on the channel. */
  call(start: (channel: Channel, id: number) => number): Promise<number> {
    return new Promise((resolve) => {
      const id = this.register(resolve)
      const refusal = start(this.channel, id)
      if (refusal < 0) this.refuse(id, refusal)
    })
  }

  /** A file can outlive its layer, and the channel would close the descriptor under it. */
  retain(): void {
    this.users++
  }

  release(): void {
    if (--this.users === 0) this.channel.close()
  }

  private register(done: (result: number) => void): number {
    const id = this.freeIds.pop() ?? this.callbacks.length
    this.callbacks[id] = done
    return id
  }

  private refuse(id: number, refusal: number): void {
    queueMicrotask(() => this.complete(Int32Array.of(id, refusal)))
  }

  private readonly flush = (): void => {
    this.flushing = false
    this.channel.flush()
  }

  private complete(results: Int32Array): void {
    for (let index = 0; index < results.length; index += 2) {
      const id = results[index]
      const done = present(this.callbacks[id], "each request completes once")
      this.callbacks[id] = undefined
      this.freeIds.push(id)
      done(results[index + 1])
    }
  }
}
