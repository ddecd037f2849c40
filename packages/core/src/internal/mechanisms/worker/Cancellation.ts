import { type Moves, move } from "../base/states.js"
import { watchingController } from "./watchingController.js"

/** Between `asked` and `noticed`, the parent's word has come and the job's listeners have not run. */
type State = "none" | "asked" | "noticed"

const MOVES: Moves<State> = { none: ["asked", "noticed"], asked: ["noticed"], noticed: ["noticed"] }

/** Whether a job on a worker is to stop, and who must hear of it. */
export class Cancellation {
  state: State = "none"
  listener: (() => void) | undefined = undefined
  private controller: AbortController | undefined = undefined

  ask(): void {
    if (this.state === "none") this.state = move(MOVES, this.state, "asked")
  }

  notice(): void {
    this.state = move(MOVES, this.state, "noticed")
    this.controller?.abort()
    this.listener?.()
  }

  signalOf(job: { readonly cancelled: boolean }): AbortSignal {
    this.controller ??= watchingController(job)
    if (this.state === "noticed") this.controller.abort()
    return this.controller.signal
  }
}
