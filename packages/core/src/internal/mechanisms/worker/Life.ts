import type { ThreadSettings } from "../../backends/ThreadBackend.js"
import { type Moves, move } from "../base/states.js"

/**
 *   serving    takes jobs
 *   retiring   has decided to take no more, and has not told its parent
 *   stopping   takes no more, and finishes those that it has
 *   closing    has none left, and tears down
 *   halted     is simulated, and was killed
 */
type State = "serving" | "retiring" | "stopping" | "closing" | "halted"

const MOVES: Moves<State> = {
  serving: ["retiring", "stopping", "halted"],
  retiring: ["stopping", "halted"],
  stopping: ["closing", "halted"],
  closing: ["halted"],
  halted: ["halted"]
}

/** Where a worker is in its life, and when `recycleAfter` ends that. */
export class Life {
  state: State = "serving"
  /** While a lease may have it, nothing but a fault ends it. */
  private isHeld = false
  private stagings = 0
  private wear: "none" | "worn" | "told" = "none"
  private callsLeft: number
  private readonly maxHeapBytes: number | undefined

  constructor(
    { heapMiB, tasks }: ThreadSettings["recycleAfter"] = {},
    private readonly heapBytes: () => number,
    private readonly onRetire: () => void,
    private readonly onWornOut: () => void
  ) {
    this.callsLeft = tasks ?? Number.POSITIVE_INFINITY
    this.maxHeapBytes = heapMiB === undefined ? undefined : heapMiB * 2 ** 20
  }

  become(state: State): void {
    this.state = move(MOVES, this.state, state)
  }

  /** Takes no more jobs, and ends when those under way have. */
  retire(): void {
    if (this.state === "serving") this.become("retiring")
    this.onRetire()
  }

  /** The same, but not while it stages a layer. One that is held leaves the moment to its parent. */
  wearOut(): void {
    if (this.wear === "none") this.wear = "worn"
    this.review()
  }

  setHeld(isHeld: boolean): void {
    this.isHeld = isHeld
    this.review()
  }

  /** A reload must learn whether its layer can be built, however soon workers are recycled. */
  countStaging(change: 1 | -1): void {
    this.stagings += change
    this.review()
  }

  /** As `retire`, at the parent's word. */
  stop(): void {
    if (this.state === "serving") this.become("stopping")
  }

  /** Counts a call of a handler. False if the worker has made all that it may. */
  takeCall(): boolean {
    if (this.callsLeft <= 0) return this.isHeld || this.stagings > 0
    if (--this.callsLeft === 0) this.wearOut()
    return true
  }

  /** Call after each job. */
  checkHeap(): void {
    if (this.maxHeapBytes !== undefined && this.heapBytes() > this.maxHeapBytes) this.wearOut()
  }

  private review(): void {
    if (this.wear === "none" || this.stagings > 0) return
    if (!this.isHeld) return this.retire()
    if (this.wear === "worn") this.onWornOut()
    this.wear = "told"
  }
}
