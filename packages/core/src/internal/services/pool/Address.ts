import { InvalidArgument } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { Job, Target } from "../../mechanisms/scheduler/Job.js"
import { Flag } from "../../mechanisms/transport/protocol.js"

/** The library's own kind of placement. A call goes to the one worker, if it names one, and gets the flags. */
export class Address {
  /** It is in place of a caller's options. */
  declare readonly key: undefined

  /** Whether any call that was sent here has a layer of its lease's own. */
  hasOwnLayers = false

  constructor(
    readonly target: Target | undefined,
    private readonly flagsFor: (task: Definition) => number
  ) {}

  /** Throws `InvalidArgument`. */
  put<J extends Job>(operation: string, job: J): J {
    const { target } = this
    const { isolation, name } = job.task
    if (target !== undefined && isolation !== undefined && isolation !== target.kind) {
      const problem = `"${name}" has \`isolation: "${isolation}"\`, and the lease is of a ${target.kind}: give \`lease\` that option too`
      throw new InvalidArgument({ operation, argument: "task", problem })
    }
    job.target = target
    job.flags |= this.flagsFor(job.task)
    this.hasOwnLayers ||= job.task.layer !== undefined && (job.flags & Flag.OwnLayers) !== 0
    return job
  }
}
