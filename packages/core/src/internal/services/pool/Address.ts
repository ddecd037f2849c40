import { InvalidArgument } from "../../../PalError.js"
import type { Job, Target } from "../../mechanisms/scheduler/Job.js"

/** The library's own kind of placement. A call goes to the one worker, if it names one, and gets the flags. */
export class Address {
  /** It is in place of a caller's options. */
  declare readonly key: undefined

  /** Whether any task that has a layer was sent here. */
  hasHadLayer = false

  constructor(
    readonly target: Target | undefined,
    private readonly flags: number = 0
  ) {}

  /** Throws `InvalidArgument`. */
  put<J extends Job>(operation: string, job: J): J {
    const { target } = this
    const { isolation, name } = job.task
    if (target !== undefined && isolation !== undefined && isolation !== target.kind) {
      const problem = `"${name}" has \`isolation: "${isolation}"\`, and the lease is of a ${target.kind}: give \`lease\` that option too`
      throw new InvalidArgument({ operation, argument: "task", problem })
    }
    this.hasHadLayer ||= job.task.layer !== undefined
    job.target = target
    job.flags |= this.flags
    return job
  }
}
