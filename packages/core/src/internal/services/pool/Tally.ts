import * as Cause from "effect/Cause"
import { messageOf } from "../../mechanisms/base/check.js"

const MAX_CAUSES = 3

/** The failures that one line of the log stands for: how many, and the first few that differ. */
export class Tally {
  count = 0
  cause: Cause.Cause<unknown> | undefined = undefined
  private readonly messages = new Set<string>()

  add(cause: Cause.Cause<unknown>): void {
    this.count++
    if (this.messages.size === MAX_CAUSES) return

    const message = messageOf(Cause.squash(cause))
    if (this.messages.has(message)) return
    this.messages.add(message)
    this.cause = this.cause === undefined ? cause : Cause.sequential(this.cause, cause)
  }
}
