/** A scheduler's `Crew`: it holds the orders that stand, and keeps each new worker from its jobs until it has met them. */
import type { ThreadError } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_WARM_MILLIS } from "../base/limits.js"
import { type CallerRequest, warning } from "../transport/wireRequests.js"
import type { Crew, Order, Seeker } from "./Executor.js"
import type { Target } from "./Job.js"
import { LeaseLine, type LeaseLineHost } from "./LeaseLine.js"
import type { WorkerHandle } from "./WorkerHandle.js"

export interface RosterHost extends LeaseLineHost {
  readonly kind: Isolation
  readonly driver: Driver
  log(record: CallerRequest): void
}

export class Roster implements Crew {
  private readonly orders = new Set<Order>()
  private readonly leases: LeaseLine
  /** For each worker that is greeting, the way to stop its timer. */
  private readonly greeting = new Map<WorkerHandle, () => void>()

  constructor(private readonly host: RosterHost) {
    this.leases = new LeaseLine(host)
  }

  get kind(): Isolation {
    return this.host.kind
  }

  list(): Array<Target> {
    return this.host.supervisor.serving.filter((worker) => !worker.isGone)
  }

  keep(order: Order): () => void {
    this.orders.add(order)
    this.updateFloor()
    this.host.supervisor.balanceAnew()
    return () => {
      this.orders.delete(order)
      this.updateFloor()
    }
  }

  seek(seeker: Seeker): () => void {
    return this.leases.seek(seeker)
  }

  release(worker: Target, isClean: boolean): void {
    this.leases.release(worker as WorkerHandle, isClean)
  }

  /** Call before the worker is offered any job. */
  greet(worker: WorkerHandle): void {
    for (const order of [...this.orders]) order.greet(worker)
    if (worker.errands === 0) return

    const giveUp = () => {
      this.host.log(warning(`${worker.name} is not warm after ${MAX_WARM_MILLIS / 1000} s, and takes work as it is`))
      this.admit(worker)
    }
    this.greeting.set(worker, this.host.driver.timer(MAX_WARM_MILLIS, giveUp))
    worker.isGreeting = true
    worker.updateDoom()
  }

  /** Lets a worker take jobs, if it was greeting. One that dies before this has failed to start. */
  admit(worker: WorkerHandle): void {
    const stopTimer = this.greeting.get(worker)
    if (stopTimer === undefined) return
    stopTimer()
    this.greeting.delete(worker)
    if (worker.isGone) return
    worker.isGreeting = false
    worker.updateDoom()
    if (worker.isReady) this.host.supervisor.onProgress(worker)
  }

  onStranded(error: ThreadError): void {
    for (const order of [...this.orders]) order.onStranded(error)
  }

  private updateFloor(): void {
    this.host.supervisor.setFloor(Math.max(0, ...[...this.orders].map(({ floor }) => floor)))
  }
}
