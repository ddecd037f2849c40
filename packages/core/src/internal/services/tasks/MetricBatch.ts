import type { CallerRequest, WireUpdate } from "../../mechanisms/transport/wireRequests.js"

const MAX_UPDATES = 1024

/** Gathers one job's metric updates, so that a loop does not pay for a message each. */
export class MetricBatch {
  private readonly bySeries = new Map<unknown, Array<WireUpdate>>()
  private count = 0
  private job = 0
  private isFlushDue = false

  constructor(private readonly send: (job: number, request: CallerRequest) => void) {}

  add(job: number, series: unknown, update: WireUpdate): void {
    if (job !== this.job || this.count === MAX_UPDATES) this.flush()
    this.job = job
    this.count++
    if (!this.isFlushDue) queueMicrotask(this.flushLater)
    this.isFlushDue = true

    const updates = this.bySeries.get(series)
    if (updates === undefined) this.bySeries.set(series, [update])
    else updates.push(update)
  }

  private readonly flushLater = (): void => {
    this.isFlushDue = false
    this.flush()
  }

  flush(): void {
    if (this.count === 0) return
    for (const [series, updates] of this.bySeries) this.send(this.job, { kind: "Metric", series, updates })
    this.bySeries.clear()
    this.count = 0
  }
}
