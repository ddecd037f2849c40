/**
 * What a socket has received and nobody has taken. Each read goes into a block of its own, sized by the reads before.
 *
 * A block counts as one of the heap's buffers only once it is taken, so reading ahead never fails at the heap's limit.
 */

import type { Receiver } from "../../backends/SocketBackend.js"
import { present } from "../base/invariant.js"
import type { Block } from "../memory/Block.js"
import { Handle } from "../memory/Handle.js"
import type { Heap } from "../memory/Heap.js"

const MIN_READ_BYTES = 2048
const MAX_READ_BYTES = 256 * 1024
/** Reading stops while the blocks that wait are this large in all. */
const AHEAD_BYTES = 256 * 1024

export class ReceiveQueue implements Receiver {
  /** Set once nothing more will arrive: to the error, or to null for an orderly end. */
  ending: Error | null | undefined = undefined
  /** It asked the connection to stop reading. */
  isPaused = true
  onChange: () => void = () => {}
  private readonly waiting: Array<Handle> = []
  private waitingBytes = 0
  private readBytes = MIN_READ_BYTES
  private next: Block | undefined = undefined

  constructor(readonly heap: Heap) {}

  get isEmpty(): boolean {
    return this.waiting.length === 0
  }

  get hasRoom(): boolean {
    return this.waitingBytes < AHEAD_BYTES
  }

  buffer(): Uint8Array {
    try {
      this.next ??= this.heap.allocateUncounted(this.readBytes)
    } catch {
      // The connection must have somewhere to read to.
      this.next = this.heap.adoptUncounted(new Uint8Array(MIN_READ_BYTES))
    }
    return this.next.view(0, this.next.sizeBytes)
  }

  filled(sizeBytes: number): boolean {
    const block = present(this.next, "a read fills the block that it was given")
    this.next = undefined
    if (sizeBytes === block.sizeBytes) this.readBytes = Math.min(MAX_READ_BYTES, this.readBytes * 4)
    else if (sizeBytes < block.sizeBytes / 4) this.readBytes = Math.max(MIN_READ_BYTES, this.readBytes / 2)
    return this.add(new Handle(block, 0, sizeBytes))
  }

  ended(error?: Error): void {
    if (this.ending === undefined) this.ending = error ?? null
    this.onChange()
  }

  /** Throws `OutOfMemory`, and then keeps it. */
  take(): Handle {
    const [handle] = this.waiting
    this.heap.startCounting(handle.block)
    this.waiting.shift()
    this.waitingBytes -= Math.max(MIN_READ_BYTES, handle.block.sizeBytes)
    return handle
  }

  /** Call once the connection has closed. */
  dispose(): void {
    for (const handle of this.waiting.splice(0)) handle.dispose()
    this.next?.release()
    this.next = undefined
  }

  private add(handle: Handle): boolean {
    this.waiting.push(handle)
    this.waitingBytes += Math.max(MIN_READ_BYTES, handle.block.sizeBytes)
    this.isPaused = !this.hasRoom
    this.onChange()
    return !this.isPaused
  }
}
