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
  private isWorn = false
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

  /** The same, but one that is held leaves the moment to its parent. */
  wearOut(): void {
    if (!this.isHeld) this.retire()
    else if (!this.isWorn) this.onWornOut()
    this.isWorn = true
  }

  setHeld(isHeld: boolean): void {
    this.isHeld = isHeld
    if (!isHeld && this.isWorn) this.retire()
  }

  /** As `retire`, at the parent's word. */
  stop(): void {
    if (this.state === "serving") this.become("stopping")
  }

  /** Counts a call of a handler. False if the worker has made all that it may. */
  takeCall(): boolean {
    if (this.callsLeft <= 0) return this.isHeld
    if (--this.callsLeft === 0) this.wearOut()
    return true
  }

  /** Call after each job. */
  checkHeap(): void {
    if (this.maxHeapBytes !== undefined && this.heapBytes() > this.maxHeapBytes) this.wearOut()
  }
}
