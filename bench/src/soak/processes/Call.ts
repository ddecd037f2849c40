import type { ThreadError } from "@effect-pal/core/PalError"
import type { FaultName } from "./faults.js"
import type { Order } from "./tasks.js"

/** One input of a call. */
export interface Run {
  readonly fault: FaultName | undefined
  /** Where each of its marks was left, and its place among all marks. */
  readonly marks: Array<{ readonly pid: number; readonly place: number }>
}

export interface Traits {
  /** Its task has a `concurrency`, so it dies with the others on its child. */
  readonly shares?: boolean
  /** Its inputs must start in the order in which they were given. */
  readonly isOrdered?: boolean
}

/** What the soak asked of the pool in one go, such as a `map`, and how that ended. */
export class Call {
  readonly runs: Array<Run> = []
  outcome: "interrupted" | "answered" | ThreadError = "interrupted"

  constructor(
    readonly name: string,
    readonly traits: Traits,
    private readonly ticketFor: (run: Run) => number
  ) {}

  /** An input with a ticket of its own. */
  order<A>(value: A, fault?: FaultName): Order<A> {
    const run: Run = { fault, marks: [] }
    this.runs.push(run)
    return { ticket: this.ticketFor(run), value, ...(fault && { fault }) }
  }

  /** The children on which it has set off a fault. */
  get victims(): Array<number> {
    return this.runs.flatMap(({ fault, marks }) => (fault === undefined ? [] : marks.map(({ pid }) => pid)))
  }
}
