import type { Strike } from "../Faults.js"
import type { Step } from "../trace/Timeline.js"

/** A test failed with this seed. Its `cause` is what the test failed or died with. */
export class SeedFailure extends Error {
  readonly _tag = "SeedFailure" as const
  override readonly name: string = "SeedFailure"
  readonly seed: number
  /** The last 10,000 steps of the smallest run that failed. It is empty if the test is not deterministic. */
  declare readonly timeline: ReadonlyArray<Step>
  /** The faults of that run. */
  readonly strikes: ReadonlyArray<Strike>
  /** What the option `replay` takes to make that run again, if it is smaller than the seed's own. */
  readonly replay: string | undefined
  /** In a sweep, which of the operations that match its rule was struck, from 1. It is 0 if none was. */
  readonly point: number | undefined

  constructor(fields: Pick<SeedFailure, "message" | "cause" | "seed" | "timeline" | "strikes" | "replay" | "point">) {
    super(fields.message, { cause: fields.cause })
    this.seed = fields.seed
    this.strikes = fields.strikes
    this.replay = fields.replay
    this.point = fields.point
    // Its frames would all be the search's own.
    this.stack = `${this.name}: ${this.message}`
    // A runner prints an error's enumerable properties.
    Object.defineProperty(this, "timeline", { value: fields.timeline })
  }
}
