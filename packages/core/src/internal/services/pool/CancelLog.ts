/**
 * Logs the failures of calls that their callers have cancelled, without a line for each when thousands are.
 *
 * 1. Failures of one task, in one way, share a line. It is written when no cancelled call is left, or after a second.
 * 2. Calls that are cancelled one after another have a line each, up to ten. The rest wait for the end of that second, or of the pool.
 */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Responder } from "../tasks/Responder.js"
import { Tally } from "./Tally.js"

const PERIOD_MILLIS = 1000
const LINES_PER_PERIOD = 10

export class CancelLog {
  private cancelling = 0
  private readonly unwritten = new Map<string, { readonly failures: Tally; readonly responder: Responder }>()
  /** How often each text was, in this period. */
  private readonly written = new Map<string, number>()
  private stopTimer: (() => void) | undefined = undefined

  constructor(private readonly driver: Driver) {}

  /** Counts a call that is being cancelled, until `settled`. */
  expect(): void {
    this.cancelling++
  }

  /** The line goes to the loggers of the first call that it stands for. */
  add(text: string, cause: Cause.Cause<unknown>, responder: Responder): void {
    const line = this.unwritten.get(text) ?? { failures: new Tally(), responder }
    this.unwritten.set(text, line)
    line.failures.add(cause)
    this.stopTimer ??= this.driver.timer(PERIOD_MILLIS, this.endPeriod, true)
  }

  settled(): void {
    if (--this.cancelling === 0) this.write()
  }

  close(): void {
    this.stopTimer?.()
    this.written.clear()
    this.write()
  }

  private readonly endPeriod = (): void => {
    this.written.clear()
    this.stopTimer = this.unwritten.size > 0 ? this.driver.timer(PERIOD_MILLIS, this.endPeriod, true) : undefined
    this.write()
  }

  private write(): void {
    for (const [text, { failures, responder }] of this.unwritten) {
      const lines = this.written.get(text) ?? 0
      if (lines === LINES_PER_PERIOD) continue
      this.written.set(text, lines + 1)
      this.unwritten.delete(text)
      responder.run(Effect.logError(failures.count > 1 ? `${text} (${failures.count} calls)` : text, failures.cause))
    }
  }
}
