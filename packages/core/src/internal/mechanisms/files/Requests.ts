/** The requests in flight on one file: it bounds them, keeps them past an interruption, and drains them for close. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { Closed, FileError, LimitExceeded } from "../../../PalError.js"
import { asyncWith, failWith, waitFor } from "../../services/base/attempt.js"
import type { AsyncContext } from "../base/asyncContext.js"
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
    private readonly onFault: (error: FileError) => void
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
   * The same as an Effect, where `start` can ask whether its caller was interrupted. If `awaited`, the interruption
   * returns only when the request has settled.
   */
  run<A, E>(awaited: boolean, start: (settle: Settle<A>, abandoned: () => boolean) => void): Effect.Effect<A, E> {
    let state: "new" | "running" | "abandoned" | "settled" = "new"
    let failure: unknown
    let onSettled: (() => void) | undefined
    let callerContext: AsyncContext
    const report = () => {
      const error = failure
      if (error instanceof FileError) callerContext.runInAsyncScope(() => this.onFault(error))
    }
    return asyncWith<A, E>(
      (resume) => {
        const settle: Settle<A> = (error, value) => {
          failure = error
          if (state === "abandoned") report()
          state = "settled"
          onSettled?.()
          resume(error === undefined ? Effect.succeed(value) : failWith(error))
        }
        state = "running"
        this.start((counted) => start(counted, () => state === "abandoned"), settle)
      },
      (cause, context) => {
        callerContext = context
        if (state !== "running") return Cause.isInterruptedOnly(cause) ? Effect.sync(report) : Effect.void
        state = "abandoned"
        if (!awaited) return Effect.void
        return waitFor((resume) => {
          onSettled = () => resume(Effect.void)
          if (state === "settled") onSettled()
        })
      }
    )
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
