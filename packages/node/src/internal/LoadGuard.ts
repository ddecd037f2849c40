/**
 * Holds back the kill of a thread that is loading modules. Node's loader opens files in the background, and never closes
 * one whose `open` completes after its thread was terminated.
 */
const MAX_WAIT_MILLIS = 2000
const POLL_MILLIS = 2

/** The word holds this bit, and below it the number of loads under way. */
const DOOMED = 1 << 30

const never = new Promise<never>(() => {})

export class LoadGuard {
  constructor(readonly word: Int32Array = LoadGuard.atStart()) {}

  /** A thread's first load is that of its own entry. */
  private static atStart(): Int32Array {
    return new Int32Array(new SharedArrayBuffer(4)).fill(1)
  }

  /** For the parent. The thread starts no load after this, and does nothing with one that ends. */
  kill(terminate: () => void): void {
    Atomics.or(this.word, 0, DOOMED)
    const end = performance.now() + MAX_WAIT_MILLIS
    const attempt = () => {
      if (Atomics.load(this.word, 0) === DOOMED || performance.now() >= end) terminate()
      else setTimeout(attempt, POLL_MILLIS)
    }
    attempt()
  }

  /** For the parent, when the thread has ended: nothing is left to wait for. */
  ended(): void {
    Atomics.store(this.word, 0, DOOMED)
  }

  /** Ends a load, and says whether the thread may go on. */
  leave(): boolean {
    return Atomics.sub(this.word, 0, 1) < DOOMED
  }

  async around<A>(load: () => Promise<A>): Promise<A> {
    try {
      return Atomics.add(this.word, 0, 1) < DOOMED ? await load() : (undefined as never)
    } finally {
      if (!this.leave()) await never
    }
  }
}
