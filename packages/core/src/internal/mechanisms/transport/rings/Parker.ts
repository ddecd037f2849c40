/**
 * One word that lets a thread sleep without missing a wake-up.
 *
 * The sleeper arms it, looks once more for work, then waits. The waker publishes its work, then unparks. One of the two
 * always sees the other, and unparking a thread that is awake costs one load.
 */
import type { Driver } from "../../../backends/ThreadBackend.js"

const AWAKE = 0
const ASLEEP = 1

export class Parker {
  private waiting = false

  constructor(
    private readonly words: Int32Array,
    private readonly index: number,
    private readonly driver: Driver
  ) {}

  get isArmed(): boolean {
    return Atomics.load(this.words, this.index) === ASLEEP
  }

  unpark(): void {
    const { index, words } = this
    if (Atomics.load(words, index) === ASLEEP && Atomics.exchange(words, index, AWAKE) === ASLEEP) {
      this.driver.notify(words, index)
    }
  }

  /** Wakes even if the word says awake, as it does when a waker was killed before its `notify`. */
  forceUnpark(): void {
    Atomics.store(this.words, this.index, AWAKE)
    this.driver.notify(this.words, this.index)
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
    this.driver.waitAsync(this.words, this.index, ASLEEP, () => {
      this.waiting = false
      callback()
    })
  }

  block(millis: number): void {
    this.driver.block(this.words, this.index, ASLEEP, millis)
  }
}
