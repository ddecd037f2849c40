/**
 * What a thread and its parent share, so that the thread is not ended at a moment when that harms the process:
 *
 * 1. While it loads modules. Node's loader opens files in the background, and never closes one whose `open` completes
 *    after its thread was terminated.
 * 2. While an addon's asynchronous work is under way, on it or on a thread below it. The work's callback finds that it
 *    cannot call JavaScript, and with `argon2`, `bcrypt` and many others that aborts the process.
 * 3. While it is inside a call of an addon's. That finds that it cannot make its result, and with node-addon-api aborts too.
 *
 * Only a thread itself knows that it is doing neither of the last two. So one that has loaded an addon is never terminated.
 * It is asked to end itself: by a message, and if its event loop does not turn, by an interrupt.
 *
 * Deno's `terminate` reports an exit at once, and lets a busy thread run on, with memory that would then be reused.
 * So there every thread is asked, and none is terminated.
 */
import { RUNTIME } from "./runtime.js"

export const CAN_TERMINATE: boolean = RUNTIME !== "Deno"

/** The number of loads under way, and above it the bit `DOOMED`. */
const LOADS = 0
const DOOMED = 1 << 30
const HAS_ADDON = 1
const ADDON_WORK = 2
const EXITING = 3
const INTERRUPTED = 4
const WOULD_LINGER = 5

const never = new Promise<never>(() => {})

export class KillGuard {
  /** `chain` has the thread's words, and then those of each ancestor that is one of our threads. */
  constructor(readonly chain: ReadonlyArray<Int32Array>) {}

  static below(ancestors: ReadonlyArray<Int32Array> = []): KillGuard {
    const words = new Int32Array(new SharedArrayBuffer(24))
    // A thread's first load is that of its own entry.
    words[LOADS] = 1
    return new KillGuard([words, ...ancestors])
  }

  /** Whether it has to be asked to end. */
  get endsItself(): boolean {
    return Atomics.load(this.chain[0], EXITING) === 0 && (this.hasAddon || !CAN_TERMINATE)
  }

  /** Whether it, or a thread below it, has loaded one. */
  get hasAddon(): boolean {
    return Atomics.load(this.chain[0], HAS_ADDON) === 1
  }

  /** Whether it has child processes that it would collect, if it were asked to end before it was terminated. */
  get wouldLinger(): boolean {
    return Atomics.load(this.chain[0], WOULD_LINGER) === 1
  }

  set wouldLinger(would: boolean) {
    Atomics.store(this.chain[0], WOULD_LINGER, Number(would))
  }

  get addonWork(): number {
    return Atomics.load(this.chain[0], ADDON_WORK)
  }

  /** Whether it is to be killed, and may end now. */
  get isDue(): boolean {
    const loads = Atomics.load(this.chain[0], LOADS)
    return CAN_TERMINATE ? loads === DOOMED : loads >= DOOMED
  }

  /** Whether it, or a thread above it, is to be killed. */
  get isDoomed(): boolean {
    return this.chain.some((words) => Atomics.load(words, LOADS) >= DOOMED)
  }

  /** Set by the parent as it interrupts the thread, and cleared by the thread. */
  get owesAnswer(): boolean {
    return Atomics.load(this.chain[0], INTERRUPTED) === 1
  }

  set owesAnswer(owes: boolean) {
    Atomics.store(this.chain[0], INTERRUPTED, Number(owes))
  }

  /** For the parent. The thread starts no load after this, and does nothing with one that ends. */
  doom(): void {
    Atomics.or(this.chain[0], LOADS, DOOMED)
  }

  /** For the parent, when the thread has ended. */
  ended(): void {
    this.countWork(-this.addonWork)
  }

  noteAddon(): void {
    for (const words of this.chain) Atomics.store(words, HAS_ADDON, 1)
  }

  /** The thread is exiting, and there is nothing more to wait for. */
  noteExit(): void {
    Atomics.store(this.chain[0], EXITING, 1)
  }

  countWork(change: number): void {
    for (const words of this.chain) Atomics.add(words, ADDON_WORK, change)
  }

  /** Ends a load, and says whether the thread may go on. */
  leave(): boolean {
    return Atomics.sub(this.chain[0], LOADS, 1) < DOOMED
  }

  async around<A>(load: () => Promise<A>): Promise<A> {
    try {
      return Atomics.add(this.chain[0], LOADS, 1) < DOOMED ? await load() : (undefined as never)
    } finally {
      if (!this.leave()) await never
    }
  }
}
