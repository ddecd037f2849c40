import type { Definition } from "../../backends/Definition.js"
import type { Fifo, Linked } from "../base/Fifo.js"
import { type Delivery, NONE, type Parcel, type Route } from "../codec/Parcel.js"
import type { Attachments } from "../codec/Writer.js"
import type { Handle } from "../memory/Handle.js"
import type { Backlog } from "./Backlog.js"
import type { Key } from "./checkKey.js"
import { NOBODY } from "./JobQueue.js"
import type { Reply, WireCause, WireRecord } from "./protocol.js"

/** One request to run a task, as the scheduler sees it. A subclass says what goes in and hears what comes out. */
export abstract class Job implements Linked<Job> {
  list: Fifo<Job> | undefined = undefined
  previous: Job | undefined = undefined
  next: Job | undefined = undefined

  /** Above 0 from `Scheduler.submit` until it settles. */
  id = 0
  queue: Backlog<Job> | undefined = undefined
  taskId = 0
  flags = 0
  /** Its key, if it counts on what that key's earlier jobs left on their thread. */
  stateKey: Key | undefined = undefined
  /** Its place in the queue, once it has left the backlog. */
  position = 0
  /** The claimer, copied here when the slot is reused. */
  seat: number = NOBODY
  /** The input, while it waits in the backlog. */
  payload: Int32Array | undefined = undefined
  attachments: Attachments | undefined = undefined
  /** The input's buffers, held until the child can no longer read them. */
  held: ReadonlyArray<Handle> = NONE
  cancelled = false
  /** It did not stop when it was cancelled, and is to end with its thread. */
  overdue = false
  /** It is a stream whose consumer has stopped pulling. */
  stalled = false
  stopTimer: (() => void) | undefined = undefined

  constructor(readonly task: Definition) {}

  /** Writes the input. May throw. */
  abstract pack(parcel: Parcel, route: Route): void
  /** Exactly one of `succeed` and `fail` is called, once. Each callback owns the handles that it is given. */
  abstract succeed(delivery: Delivery): void
  abstract fail(cause: WireCause, handles: ReadonlyArray<Handle>): void
  abstract chunk(delivery: Delivery): void
  abstract record(record: WireRecord, reply: Reply): void
}
