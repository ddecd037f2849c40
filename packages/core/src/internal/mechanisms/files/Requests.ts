/** The requests in flight on one file: it bounds them, keeps them past an interruption, and drains them for close. */

import { Closed, type FileError, LimitExceeded } from "../../../PalError.js"
import { Fifo, type Linked } from "../base/Fifo.js"
import { assert } from "../base/invariant.js"
import { MAX_FILE_REQUESTS } from "../base/limits.js"
import { BusyRanges, type Range } from "./BusyRanges.js"

export type Settle<A> = (error: unknown, value: A) => void

interface Change extends Linked<Change> {
  readonly range: Range
  readonly start: () => void
}

export class Requests {
  private inFlight = 0
  private closing = false
  private onDrained: (() => void) | undefined = undefined
  private readonly busy = new BusyRanges()
  private starting = false
  /** Writes and resizes that wait for their turn, in order. */
  private readonly held = new Fifo<Change>()

  constructor(
    private readonly path: string,
    /** Hears of a failure whose caller is gone. */
    readonly onFault: (error: FileError) => void
  ) {}

  checkOpen(): void {
    if (this.closing) throw new Closed({ resource: "AsyncFile", detail: `is closed: ${this.path}` })
  }

  /** A request that no fiber waits for. `start` may throw, and otherwise settles once. */
  start<A>(start: (settle: Settle<A>) => void, onSettled: Settle<A>): void {
    const settle: Settle<A> = (error, value) => {
      assert(this.inFlight > 0, "a request settles once")
      if (--this.inFlight === 0) this.onDrained?.()
      onSettled(error, value)
    }
    this.inFlight++
    try {
      this.checkOpen()
      if (this.inFlight > MAX_FILE_REQUESTS) {
        throw new LimitExceeded({ resource: `requests in flight on ${this.path}`, limit: MAX_FILE_REQUESTS })
      }
      start(settle)
    } catch (error) {
      settle(error, undefined as A)
    }
  }

  /**
   * Changes start in order, and run together unless their ranges overlap: the OS could then let the earlier one win. A
   * resize takes the whole file, since it reads the size and then sets it. `start` calls `leave` when it is done.
   */
  inTurn(range: Range, start: (leave: () => void) => void): void {
    const leave = () => {
      this.busy.remove(range)
      this.startHeld()
    }
    this.held.push({ range, start: () => start(leave), list: undefined, previous: undefined, next: undefined })
    this.startHeld()
  }

  /** Refuses new requests, and calls back when none is left. */
  drain(onDrained: () => void): void {
    this.closing = true
    if (this.inFlight === 0) return onDrained()
    this.onDrained = () => {
      this.onDrained = undefined
      onDrained()
    }
  }

  /** A write that is refused ends inside this loop, so it must not start the loop again. */
  private startHeld(): void {
    if (this.starting) return
    this.starting = true
    for (let next = this.held.first; next !== undefined && this.busy.tryAdd(next.range); next = this.held.first) {
      this.held.remove(next)
      next.start()
    }
    this.starting = false
  }
}
