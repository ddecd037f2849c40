/** The requests in flight on one file: it bounds them, keeps them past an interruption, and drains them for close. */

import { Closed, type FileError, LimitExceeded } from "../../../PalError.js"
import { MAX_FILE_REQUESTS } from "../base/limits.js"

export type Settle<A> = (error: unknown, value: A) => void

export class Requests {
  private inFlight = 0
  private closing = false
  private onDrained: (() => void) | undefined = undefined
  private writes = 0
  private resizing = false
  private starting = false
  /** Writes and resizes that wait for their turn, in order. */
  private readonly held: Array<{ readonly resize: boolean; readonly start: () => void }> = []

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
   * Writes run together, and a resize alone: it reads the size and then sets it, and would cut off a write that
   * lengthened the file in between. `start` calls `leave` when it is done.
   */
  inTurn(resize: boolean, start: (leave: () => void) => void): void {
    const leave = () => {
      if (resize) this.resizing = false
      else this.writes--
      this.startHeld()
    }
    this.held.push({ resize, start: () => start(leave) })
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

  /** An empty write ends inside this loop, so it must not start the loop again. */
  private startHeld(): void {
    if (this.starting) return
    this.starting = true
    while (this.held.length > 0 && !this.resizing && !(this.held[0].resize && this.writes > 0)) {
      const { resize, start } = this.held.shift()!
      if (resize) this.resizing = true
      else this.writes++
      start()
    }
    this.starting = false
  }
}
