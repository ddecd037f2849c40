/**
 * How jobs reach workers and answers come back, as the parent sees it. `Uplink` is the other end.
 *
 * A transport decides nothing about a job's fate. It moves frames in order, and says who has which job:
 *
 * 1. A queued job is claimed by one worker or revoked, never both.
 * 2. While a job is claimed, `claimer` names its worker, even if that has died.
 * 3. A listener hears all the frames that a worker has sent before it hears of the exit.
 * 4. A transport may claim a job for a worker ahead of time. If the worker never starts it, the job is put back at the
 *    front of its queue, and the listener hears `onReturned`.
 */
import type { Definition, Isolation } from "../../backends/Definition.js"
import type { OutputName, ThreadExit } from "../../backends/ThreadBackend.js"
import type { Linked } from "../base/Fifo.js"
import type { Delivery, Parcel, Route } from "../codec/Parcel.js"
import type { Attachments } from "../codec/Writer.js"
import type { Handle } from "../memory/Handle.js"
import type { Turn } from "./RoundRobin.js"

/** What `claimer` gives for a job that no worker has. */
export const NOBODY = -1

/** What a transport reads and writes of a job. */
export interface Shipment extends Linked<Shipment> {
  readonly id: number
  readonly task: Definition
  readonly taskId: number
  flags: number
  /** While it is set, neither this job nor any behind it may be claimed. Whoever clears it requests a poll. */
  readonly isHeld: boolean
  /** Its place in the queue, once workers can see it. */
  position: number
  /** The claimer, once the queue has no other note of that. */
  seat: number
  /** The input, until workers can see it. */
  payload: Int32Array | undefined
  /** The input's attachments, until a worker asks for them. */
  attachments: Attachments | undefined
  /** The input's buffers, held until the worker can no longer read them. */
  held: ReadonlyArray<Handle>
  /** Writes the input. May throw. */
  pack(parcel: Parcel, route: Route): void
}

export interface FrameHandler {
  /** The delivery's bytes are valid only until this returns. */
  onFrame(kind: number, job: number, delivery: Delivery): void
}

/** Groups take turns. Within a group the lowest rank goes first. */
export interface QueueOptions {
  readonly group: number
  readonly rank: number
  /** If set, only the worker that has this home serves the queue. */
  readonly home: number | undefined
  /** If set, it is the own queue of the worker in this seat. Close it before the seat is given again. */
  readonly seat: number | undefined
}

export const reachOf = ({ home, seat }: QueueOptions): Turn["reach"] =>
  seat !== undefined ? "own" : home !== undefined ? "home" : "any"

export const isFor = (queue: QueueOptions, worker: Pick<QueueOptions, "home" | "seat">): boolean =>
  queue.seat !== undefined ? queue.seat === worker.seat : queue.home === undefined || queue.home === worker.home

export interface Queue {
  /** True if a job can be claimed, and perhaps if the last was just revoked. */
  readonly hasWaiting: boolean
  /** Takes over a parcel from `Transport.pack`. */
  add(job: Shipment, input: Parcel): void
  /** The seat of the worker that has the job, or `NOBODY`. */
  claimer(job: Shipment): number
  /** Takes a job back. False if a worker has claimed it. */
  revoke(job: Shipment): boolean
  /** Call as the job settles. */
  forget(job: Shipment): void
  /** Its jobs must have settled. */
  close(): void
}

export interface LinkListener extends FrameHandler {
  onReturned(job: Shipment): void
  /** Polls the link, and calls back once that is not paused. */
  afterDrain(callback: () => void): void
  /** Called once, after a drain, when no code of the worker can run any more. */
  onExit(exit: ThreadExit): void
  /** The parent is exiting first. Its event loop will not turn again. */
  onOwnExit(): void
}

/** One worker. */
export interface Link {
  readonly kind: Isolation
  readonly id: number
  /** While it is set, what arrives is left where it is. */
  isPaused: boolean
  /** Whether it may be claiming a job beside those that it has, though it is doomed. */
  readonly isClaiming: boolean
  /** Sends a value that holds no handle. It never waits. */
  post(kind: number, job: number, value: unknown, attachments?: Attachments, lenience?: number): void
  /** Hands over all that has arrived, now. */
  poll(): void
  /** Calls back, perhaps at once, when all that it has sent by now has arrived and been handed over. */
  catchUp(callback: () => void): void
  /** Lets it claim jobs. What was posted before reaches it first. */
  offerJobs(): void
  /** For one that has no home, and has known no queue of one. */
  enterHome(home: number): void
  /** It is told of no more queues of its home. */
  leaveHome(): void
  /** Posts `Frame.Reserve`. */
  setReserved(isReserved: boolean): void
  /** A doomed worker claims nothing. If a `poll` after this brings no result, it is still on the same jobs. */
  setDoomed(doomed: boolean): void
  /** Tells a job to stop, even in a blocking wait. Calls back, perhaps at once, when the job would find that out by asking. */
  cancel(job: number, onTold: () => void): void
  /** Prints what it has written. */
  print(name: OutputName, chunk: string | Uint8Array): void
  /** Whether its event loop has turned since the last call. It does not wake one that is idle. */
  probe(): boolean
  /** Whether it keeps the program alive. */
  keepAlive(wanted: boolean): void
  kill(): void
  /** Call after its exit and its last frame. Frees its buffers, its locks and its seat, and returns jobs. */
  release(): void
}

export interface TransportHost {
  /** Whether any job is unsettled. */
  readonly isExpecting: boolean
  task(id: number): Definition
  /** Some frames have been handed over, or none had come. */
  onPolled(): void
  /** The transport is going to sleep, so something else must keep the program alive if work is pending. */
  onSleep(): void
}

export interface Transport {
  /** How many workers it can have at once. A seat is a number below this. */
  readonly seats: number
  /** Starts a worker. Throws `LimitExceeded`, or whatever the backend throws. */
  start(seat: number, home: number | undefined, listener: LinkListener): Link
  openQueue(options: QueueOptions): Queue
  /** Writes a job's input, and makes the job hold the buffers in it. Throws if it cannot be sent. */
  pack(job: Shipment): Parcel
  /** Makes sure that `onPolled` is called soon. */
  requestPoll(): void
  /** Call when the workers have ended. */
  close(): void
}
