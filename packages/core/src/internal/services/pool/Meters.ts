/** A pool's Effect Metrics. They exist only for a pool that was given a name for them. */
import * as Metric from "effect/Metric"
import * as MetricBoundaries from "effect/MetricBoundaries"
import { Flag } from "../../mechanisms/scheduler/protocol.js"
import type { Scheduler } from "../../mechanisms/scheduler/Scheduler.js"
import type { Call } from "./Call.js"

export class Meters {
  private readonly depth: Metric.Metric.Gauge<number>
  private readonly threads: Metric.Metric.Gauge<number>
  private readonly wait: Metric.Metric.Histogram<number>
  private readonly run: Metric.Metric.Histogram<number>
  private queued = 0

  constructor(
    name: string,
    private readonly scheduler: Scheduler
  ) {
    const millis = MetricBoundaries.exponential({ start: 0.01, factor: 4, count: 13 })
    const label = <T, I, O>(metric: Metric.Metric<T, I, O>) => Metric.tagged(metric, "pool", name)
    this.depth = label(Metric.gauge("pal_pool_queue_depth", { description: "Tasks that have not started" }))
    this.threads = label(Metric.gauge("pal_pool_threads", { description: "Threads of the pool's engine" }))
    this.wait = label(Metric.histogram("pal_pool_wait_millis", millis, "Time from a call to the start of its task"))
    this.run = label(Metric.histogram("pal_pool_run_millis", millis, "Time that a task ran"))
    scheduler.resizeListeners.add(this.countThreads)
    this.countThreads()
    this.changeDepth(0)
  }

  submitted(call: Call): void {
    call.flags |= Flag.Timed
    call.sinceMillis = this.scheduler.backend.driver.now()
    this.changeDepth(1)
  }

  timed(call: Call, kind: "Started" | "Finished", atMillis: number): void {
    if (kind === "Started") {
      this.wait.unsafeUpdate(Math.max(0, atMillis - call.sinceMillis), [])
      call.started = true
      call.sinceMillis = atMillis
      this.changeDepth(-1)
    } else if (call.started) {
      this.run.unsafeUpdate(atMillis - call.sinceMillis, [])
    }
  }

  settled(call: Call): void {
    if (!call.started) this.changeDepth(-1)
  }

  close(): void {
    this.scheduler.resizeListeners.delete(this.countThreads)
    this.threads.unsafeUpdate(0, [])
  }

  private readonly countThreads = (): void => this.threads.unsafeUpdate(this.scheduler.supervisor.workers.length, [])

  private changeDepth(change: number): void {
    this.queued += change
    this.depth.unsafeUpdate(this.queued, [])
  }
}
