import { InvalidArgument } from "../../../PalError.js"
import { checkInteger, invalid } from "../base/check.js"
import { MAX_BUFFER_BYTES } from "../base/limits.js"
import { watchedOrigin } from "../base/origin.js"
import { bytesOf, Handle } from "../memory/Handle.js"
import { EventObject } from "../sync/EventObject.js"
import { Mode } from "../sync/rules.js"
import type { RunningJob } from "./RunningJob.js"

/** A handler's second argument. `Task.Context` describes it. */
export class TaskContext {
  constructor(private readonly job: RunningJob) {}

  get cancelled(): boolean {
    return this.job.cancelled
  }

  get signal(): AbortSignal {
    return this.job.cancellation.signalOf(this.job)
  }

  sleep(millis: number): void {
    if (typeof millis !== "number" || !(millis >= 0)) throw invalid("context.sleep", "millis", "0 or more", millis)
    const { job } = this
    const { driver, intake } = job.host
    const end = driver.now() + millis
    const isCancelled = () => job.cancelled
    for (let left = millis; left > 0 && intake.block(left, isCancelled); ) left = end - driver.now()
  }

  createBuffer(source: unknown, fill?: (bytes: Uint8Array) => unknown): Handle {
    const operation = "context.createBuffer"
    const { job } = this
    if (job.hasEnded)
      throw new InvalidArgument({ operation, argument: "context", problem: "belongs to a task that ended" })
    const { heap } = job.host.line.route
    if (typeof source !== "number")
      return job.own(Handle.whole(heap.copy(bytesOf(operation, "bytes", source)))).seal(watchedOrigin())

    // `fill` may keep its array, so that is never memory which the heap will reuse.
    const size = checkInteger(operation, "size", source, 0, MAX_BUFFER_BYTES)
    const handle = job.own(Handle.whole(heap.allocatePrivate(size)))
    if (fill?.(handle.unsafeBytes) instanceof Promise)
      throw new InvalidArgument({
        operation,
        argument: "fill",
        problem: "must finish before it returns, but gave a Promise"
      })
    return handle.seal(watchedOrigin())
  }

  waitAny(events: unknown, timeoutMillis?: number): number {
    return EventObject.blockFor("context.waitAny", events, Mode.Any, timeoutMillis)
  }

  waitAll(events: unknown, timeoutMillis?: number): void {
    EventObject.blockFor("context.waitAll", events, Mode.All, timeoutMillis)
  }
}
