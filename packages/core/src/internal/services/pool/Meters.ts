/** A pool's Effect Metrics. They exist only for a pool that was given a name for them. */
import type { Instruments, Update } from "#twin/metrics.js"
import type { Executor } from "../../mechanisms/scheduler/Executor.js"
import { Flag } from "../../mechanisms/transport/protocol.js"
import type { Timing } from "../../mechanisms/transport/wireRequests.js"
import type { Call } from "./Call.js"

const MILLIS = { start: 0.01, factor: 4, count: 13 }

export class Meters {
  private readonly depth: Update
  private readonly threads: Update
  private readonly wait: Update
  private readonly run: Update
  private queued = 0

  constructor(
    { gauge, histogram }: Instruments,
    private readonly executor: Executor
  ) {
    this.depth = gauge("pal_pool_queue_depth", "Tasks that have not started")
    this.threads = gauge("pal_pool_threads", "Threads of the pool's engine")
    this.wait = histogram("pal_pool_wait_millis", "Time from a call to the start of its task", MILLIS)
    this.run = histogram("pal_pool_run_millis", "Time that a task ran", MILLIS)

    executor.resizeListeners.add(this.countThreads)
    this.countThreads()
    this.changeDepth(0)
  }

  submitted(call: Call): void {
    if (call.task.isBuiltIn) return
    call.flags |= Flag.Timed
    call.sinceMillis = this.executor.driver.now()
    this.changeDepth(1)
  }

  timed(call: Call, { atMillis, event }: Timing): void {
    if (event === "Started") {
      this.wait(Math.max(0, atMillis - call.sinceMillis))
      call.started = true
      call.sinceMillis = atMillis
      this.changeDepth(-1)
    } else if (call.started) {
      this.run(atMillis - call.sinceMillis)
    }
  }

  settled(call: Call): void {
    if (!call.started && !call.task.isBuiltIn) this.changeDepth(-1)
  }

  close(): void {
    this.executor.resizeListeners.delete(this.countThreads)
    this.threads(0)
  }

  private readonly countThreads = (): void => this.threads(this.executor.workerCount)

  private changeDepth(change: number): void {
    this.queued += change
    this.depth(this.queued)
  }
}
