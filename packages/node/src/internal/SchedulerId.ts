/**
 * The id by which the OS schedules a thread, in a word that the thread shares with its parent. So the parent can change
 * the priority of a thread that is too busy to be asked.
 *
 * The OS reuses ids, and the parent hears of an end only on its event loop. So whichever of the two ends the thread
 * first takes the id away.
 */
import { Unsupported } from "@effect-pal/core/PalError"

const UNKNOWN = 0
const ENDED = -1

export class SchedulerId {
  /** Windows' ids use all 32 bits, but are multiples of four, so none is `ENDED`. */
  constructor(readonly word: Int32Array = new Int32Array(new SharedArrayBuffer(4))) {}

  /** For the thread, before it reports that it is running. */
  publish(id: number | undefined): void {
    Atomics.compareExchange(this.word, 0, UNKNOWN, id ?? UNKNOWN)
    process.once("exit", () => this.withdraw())
  }

  withdraw(): void {
    Atomics.store(this.word, 0, ENDED)
  }

  /** Undefined once the thread has ended, or is being killed. Throws `Unsupported`. */
  read(): number | undefined {
    const id = Atomics.load(this.word, 0)
    if (id !== UNKNOWN) return id === ENDED ? undefined : id >>> 0

    const detail = "without the native layer, a thread must be able to read /proc for another to change its priority"
    throw new Unsupported({ feature: "threadPriority", detail })
  }
}
