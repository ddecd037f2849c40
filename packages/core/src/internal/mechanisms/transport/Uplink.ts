/** A worker's end of a transport. `Transport` is the parent's. */
import type { Delivery, Parcel, Route } from "../codec/Parcel.js"
import type { Region } from "../codec/Region.js"
import type { Block } from "../memory/Block.js"
import type { Handle } from "../memory/Handle.js"
import type { RunningTask } from "../sync/Waits.js"
import type { FrameHandler } from "./Transport.js"

/** Where a message lies. */
export interface Place {
  readonly region: Region
  readonly start: number
}

/** Frames, to and from the parent. */
export interface Line {
  readonly route: Route
  /** Hands over the frames that have arrived. A call from inside a handler does nothing. */
  poll(): void
  /** Sends a value that holds no handle. */
  post(kind: number, job: number, value: unknown): void
  /** Sends a parcel and recycles it. `owned` is released first, and `borrowed` is the input of a job that ends here. */
  send(kind: number, job: number, parcel: Parcel, owned?: Iterable<Handle>, borrowed?: ReadonlyArray<Block>): void
  /** A job's result may wait for this, to go with the next claim. Call it before any code of a task's can run. */
  flush(): void
  /** Opens a message of the parent's. The caller owns its handles. */
  open(place: Place, attachments: ReadonlyArray<unknown> | undefined): Delivery
  /** Blocks the thread while the parent is this many frames behind, as a full pipe would. */
  waitForRoom(frames: number): void
  /** The nearest that a simulated worker comes to being killed. Its code may run on, but no parcel of its is heard. */
  cut(): void
}

/** The job that was claimed last. */
export interface Claimed {
  readonly job: number
  readonly task: number
  readonly flags: number
  /** Its input. That lasts until the next claim, unless it `isKept`. */
  input(isKept: boolean): Place
}

/**
 * Jobs, and the sleep between them. Each `waitFor` gives true if there is news already. Otherwise the worker returns to
 * its event loop, and `wake` is called once there is.
 */
export interface Intake {
  readonly claimed: Claimed
  /** Whether the parent has forbidden it to claim. */
  readonly isDoomed: boolean
  /** Whether it serves a home's queue. */
  readonly hasKeyed: boolean
  /** Its event loop has turned. */
  onTurn(): void
  /** Call first in each round of the loop. It ends a wait for a job. */
  rise(): void
  /** Whether it has jobs, and would take more beside them. */
  setSharing(sharing: boolean): void
  /** Whether it claims only from its own queue. */
  setReserved(isReserved: boolean): void
  /** For a worker that has no job. */
  claim(): boolean
  /** For one that is sharing. Nothing is taken past a job whose task it declines. */
  claimBeside(accepts: (task: number) => boolean): boolean
  /** The claimed job has returned to the loop, after this time. That is infinite if the job is still under way. */
  onRan(task: number, millis: number): void
  /** It has no job and will take none, so those that wait are for others. */
  standDown(): void
  /** After a `claim` that failed. It may keep the event loop waiting for a moment, if `slice` allows. */
  waitForJob(slice: { readonly mayBlock: boolean }): boolean
  /** Only straight after a `claimBeside` that failed, since it counts news from the start of that. */
  waitForAnother(): boolean
  /** Until a frame comes, or it is no longer doomed. */
  waitForPardon(): boolean
  waitForFrame(): boolean
  /** Ends a wait, from this side. */
  interrupt(): void
  /** Blocks the thread until a frame comes, for at most `millis`. False, at once, if it `isOver`, which may poll. */
  block(millis: number, isOver: () => boolean): boolean
}

export interface UplinkHost extends FrameHandler {
  /** The job that the running code belongs to. */
  readonly current: RunningTask | undefined
  readonly wake: () => void
  onCancel(job: number): void
  /** Much memory is left that only a collection frees. */
  onGarbage(): void
}

export interface Uplink {
  readonly line: Line
  readonly intake: Intake
}
