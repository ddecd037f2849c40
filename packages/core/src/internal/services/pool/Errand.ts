import * as Exit from "effect/Exit"
import type { Definition } from "../../backends/Definition.js"
import { NO_TASK } from "../../mechanisms/base/taskRegistry.js"
import { disposeAll } from "../../mechanisms/memory/Handle.js"
import type { Executor } from "../../mechanisms/scheduler/Executor.js"
import type { Target } from "../../mechanisms/scheduler/Job.js"
import type { Step, WireErrand } from "../../mechanisms/transport/protocol.js"
import { type AnyExit, Call, type Caller } from "./Call.js"

/** A step in tending one worker's layers. It is a Call, so a layer logs, reads Config and fails as it does in one. */
export class Errand extends Call {
  constructor(
    override target: Target,
    private readonly step: Step,
    caller: Caller,
    task: Definition = NO_TASK
  ) {
    super(task, undefined, caller)
  }

  /** A worker that was told to go, for reasons of its own, has no layer to care about. */
  get hasFailed(): boolean {
    return this.outcome._tag === "Failure" && !this.target.wasDismissed
  }

  override describeErrand(): Pick<WireErrand, "step" | "span" | "annotations"> {
    return { step: this.step, span: this.caller.span, annotations: this.caller.annotations }
  }

  /** Never throws. It may settle before this returns. */
  send(executor: Executor, onSettled: (errand: Errand) => void): this {
    this.listener = () => onSettled(this)
    try {
      executor.submit(this, 0)
    } catch (thrown) {
      this.refuse(thrown)
    }
    return this
  }

  /** For one that nobody waits for. */
  log(message: string): void {
    if (this.hasFailed) this.discard(message)
    else disposeAll(this.handles)
  }

  protected override exitOf(): AnyExit {
    return Exit.void
  }
}
