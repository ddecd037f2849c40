/** What joins a simulated process to its parent. Each way keeps its order, and the seed orders one against another. */
import type { Driver, ParentPipe, SpawnedProcess } from "@effect-pal/core/backend/thread"

/** Runs callbacks in order, each in a step of the receiver's. */
class Lane {
  private readonly queue: Array<() => void> = []

  constructor(private readonly receiver: Driver) {}

  send(callback: () => void): void {
    if (this.queue.push(callback) === 1) this.receiver.defer(this.deliver)
  }

  private readonly deliver = (): void => {
    const callback = this.queue.shift()
    if (this.queue.length > 0) this.receiver.defer(this.deliver)
    callback?.()
  }
}

export class SimulatedPipe {
  private readonly up: Lane
  private readonly answers: Lane
  private readonly cancelled: Array<number> = []
  private listeners: Parameters<ParentPipe["listen"]> | undefined = undefined
  private serial = 0
  private isClosed = false

  constructor(
    parent: Driver,
    private readonly onBytes: (bytes: Uint8Array) => void
  ) {
    this.up = new Lane(parent)
    this.answers = new Lane(parent)
  }

  parentEnd(child: Driver): Pick<SpawnedProcess, "write" | "recall" | "cancel"> {
    const [down, tether] = [new Lane(child), new Lane(child)]
    return {
      write: (bytes) => down.send(() => this.listeners?.[0](bytes)),
      recall: (serial, onRecalled) =>
        tether.send(() => {
          const lastTaken = this.serial
          this.serial = serial
          this.answer(() => onRecalled(lastTaken))
        }),
      cancel: (job, onTold) =>
        tether.send(() => {
          this.cancelled.push(job)
          this.answer(onTold)
          this.listeners?.[1]()
        })
    }
  }

  childEnd(child: Driver): ParentPipe {
    const pipe = this
    return {
      listen: (...listeners) => {
        this.listeners = listeners
      },
      write: (bytes, sizeBytes) => {
        const copy = new Uint8Array(bytes.subarray(0, sizeBytes))
        this.up.send(() => this.onBytes(copy))
      },
      get lastSerial() {
        return pipe.serial
      },
      advance: (from, to) => {
        if (this.serial !== from) return false
        this.serial = to
        return true
      },
      takeCancelled: () => this.cancelled.shift(),
      block: (millis) => child.block(new Int32Array(1), 0, 0, millis)
    }
  }

  /** Calls back after the child's last bytes. */
  close(onClosed: () => void): void {
    this.isClosed = true
    this.up.send(onClosed)
  }

  private answer(callback: () => void): void {
    this.answers.send(() => this.isClosed || callback())
  }
}
