/**
 * One word that lets a thread sleep without missing a wake-up.
 *
 * The sleeper arms it, looks once more for work, then waits. The waker publishes its work, then rings. One of the two
 * always sees the other, and ringing a thread that is awake costs one load.
 */
import type { Scheduler } from "../../backends/ThreadBackend.js"

const AWAKE = 0
const ASLEEP = 1

export class Bell {
  private waiting = false

  constructor(
    private readonly words: Int32Array,
    private readonly index: number,
    private readonly scheduler: Scheduler
  ) {}

  get isArmed(): boolean {
    return Atomics.load(this.words, this.index) === ASLEEP
  }

  ring(): void {
    const { index, words } = this
    if (Atomics.load(words, index) === ASLEEP && Atomics.exchange(words, index, AWAKE) === ASLEEP) {
      this.scheduler.notify(words, index)
    }
  }

  /** Rings even if the word says awake, as it does when a ringer was killed before its `notify`. */
  force(): void {
    Atomics.store(this.words, this.index, AWAKE)
    this.scheduler.notify(this.words, this.index)
  }

  arm(): void {
    Atomics.store(this.words, this.index, ASLEEP)
  }

  disarm(): void {
    Atomics.store(this.words, this.index, AWAKE)
  }

  /** A wait cannot be cancelled, so one that is left over is used again. Always pass the same callback. */
  wait(callback: () => void): void {
    if (this.waiting) return
    this.waiting = true
    this.scheduler.waitAsync(this.words, this.index, ASLEEP, () => {
      this.waiting = false
      callback()
    })
  }

  block(millis: number): void {
    this.scheduler.block(this.words, this.index, ASLEEP, millis)
  }
}
