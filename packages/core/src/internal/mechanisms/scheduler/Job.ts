import type { ThreadError } from "../../../PalError.js"
import type { Definition, Isolation } from "../../backends/Definition.js"
import type { Fifo, Linked } from "../base/Fifo.js"
import { type Moves, move } from "../base/states.js"
import { type Delivery, NONE, type Parcel, type Route } from "../codec/Parcel.js"
import type { Attachments } from "../codec/Writer.js"
import type { Handle } from "../memory/Handle.js"
import type { WireCause, WireErrand } from "../transport/protocol.js"
import { NOBODY, type Queue, type Shipment } from "../transport/Transport.js"
import type { CallerRequest, Reply, Timing } from "../transport/wireRequests.js"
import type { Key } from "./checkKey.js"

/** How many ranks a group has. */
export const RANKS = 3

/**
 *   wanted      its caller wants the outcome
 *   stalled     it is a stream whose consumer has stopped pulling
 *   cancelled   it has been asked to stop
 *   condemned   it is to end with its worker, and has not been asked
 *   overdue     it did not stop, and is to end with its worker
 */
type State = "wanted" | "stalled" | "cancelled" | "condemned" | "overdue"

const MOVES: Moves<State> = {
  wanted: ["stalled", "cancelled", "condemned"],
  stalled: ["wanted"],
  cancelled: ["overdue"],
  condemned: ["condemned", "overdue"],
  overdue: ["overdue"]
}

/** A worker, as one who addresses jobs to it sees it. */
export interface Target {
  readonly kind: Isolation
  /** The thread's id, or the process's. */
  readonly id: number
  /** Whether it will start no more jobs. */
  readonly isGone: boolean
  /** Whether it was told to go, for a reason that no errand of its is to blame for. */
  readonly wasDismissed: boolean
  /** Once it is gone: the very error with which its jobs fail if they have not started. */
  readonly loss: ThreadError
}

/** One request to run a task, as an Executor sees it. A subclass says what goes in and hears what comes out. */
export abstract class Job implements Shipment, Linked<Job> {
  list: Fifo<Job> | undefined = undefined
  previous: Job | undefined = undefined
  next: Job | undefined = undefined

  /** Above 0 from `Executor.submit` until it settles. */
  id = 0
  state: State = "wanted"
  /** Within its group, a lower rank goes first. */
  rank = 0
  /** The home of its key, if it has one. */
  home: number | undefined = undefined
  /** Its key, if it counts on what that key's earlier jobs left on their worker. */
  stateKey: Key | undefined = undefined
  /** What stands for its key, if it has one. */
  keyId: number | undefined = undefined
  /** The one worker that may run it, if it has such. Then it has no key, and its rank does not count. */
  target: Target | undefined = undefined
  isHeld = false
  queue: Queue | undefined = undefined
  stopTimer: (() => void) | undefined = undefined

  taskId = 0
  flags = 0
  position = 0
  seat: number = NOBODY
  payload: Int32Array | undefined = undefined
  attachments: Attachments | undefined = undefined
  held: ReadonlyArray<Handle> = NONE

  constructor(readonly task: Definition) {}

  get isCancelled(): boolean {
    return this.state === "cancelled" || this.state === "overdue"
  }

  become(state: State): void {
    this.state = move(MOVES, this.state, state)
  }

  /** A job that has this is an errand for its `target`, and has no input. */
  describeErrand?(): Pick<WireErrand, "step" | "span" | "annotations">

  abstract pack(parcel: Parcel, route: Route): void
  /** Exactly one of `succeed` and `fail` is called, once. Each callback owns the handles that it is given. */
  abstract succeed(delivery: Delivery): void
  abstract fail(cause: WireCause, handles: ReadonlyArray<Handle>): void
  abstract chunk(delivery: Delivery): void
  abstract serve(request: CallerRequest | Timing, reply: Reply | undefined): void
}
