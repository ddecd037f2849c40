import type { Definition } from "../../backends/Definition.js"
import { type Moves, move } from "../base/states.js"
import { Parcel, type Route } from "../codec/Parcel.js"
import { Refusal } from "../codec/Refusal.js"
import { packFailure } from "../transport/failures.js"
import type { WireCause } from "../transport/protocol.js"

type State = "empty" | "results" | "failure"

const MOVES: Moves<State> = { empty: ["results", "failure"], results: ["failure"], failure: ["failure"] }

/** Why a value of the task's could not be written, as the library's own failure. */
export const refusalOf = (task: string, thrown: unknown, cause?: unknown): WireCause => ({
  kind: "Refuse",
  value: thrown instanceof Refusal ? thrown.toError(task, cause) : thrown
})

/** What a job will end with: a result for each input that it got through, or one failure. */
export class Outcome {
  state: State = "empty"
  private parcel: Parcel | undefined = undefined

  get sizeBytes(): number {
    return this.parcel?.writer.sizeBytes ?? 0
  }

  /** Does nothing after a failure. Throws what `Parcel.add` throws. */
  add(route: Route, task: Definition, result: unknown): void {
    if (this.state === "failure") return
    if (this.state === "empty") this.state = move(MOVES, this.state, "results")
    this.parcel ??= Parcel.take(task.classes)
    this.parcel.add(route, "result", result)
  }

  /** Takes the place of anything before it. */
  fail(route: Route, task: Pick<Definition, "name"> & Partial<Definition>, cause: WireCause): void {
    this.state = move(MOVES, this.state, "failure")
    const parcel = Parcel.take(task.classes)
    try {
      packFailure(parcel, route, cause)
    } catch (thrown) {
      parcel.recycle()
      // The error is still why the task failed, so what can cross of it goes along as the cause.
      return this.fail(route, task, refusalOf(task.name, thrown, cause.kind === "Fail" ? cause.value : undefined))
    }
    this.parcel?.recycle()
    this.parcel = parcel
  }

  /** The caller sends the parcel. */
  take(): Parcel {
    const parcel = this.parcel ?? Parcel.take()
    this.parcel = undefined
    return parcel
  }
}
