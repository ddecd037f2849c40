/** A scheduler's `Crew`: it holds the orders that stand, and keeps each new worker from its jobs until it has met them. */
import type { ThreadError } from "../../../PalError.js"
import type { Isolation } from "../../backends/Definition.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { MAX_WARM_MILLIS } from "../base/limits.js"
import { type CallerRequest, warning } from "../transport/wireRequests.js"
import { isGreeting } from "./ErrandDesk.js"
import type { Crew, Order, Seeker } from "./Executor.js"
import type { Job, Target } from "./Job.js"
import { LeaseLine, type LeaseLineHost } from "./LeaseLine.js"
import type { WorkerHandle } from "./WorkerHandle.js"

export interface RosterHost extends LeaseLineHost {
  readonly kind: Isolation
  readonly driver: Driver
  readonly transport: { requestPoll(): void }
  cancel(job: Job, graceMillis: number): void
  log(record: CallerRequest): void
}

/** How much longer a layer may keep a worker blocked. It was built before, so it may only be slow. */
const BLOCKED_MILLIS = 4 * MAX_WARM_MILLIS

interface Greeting {
  /** Those that the worker still waits for. */
  readonly errands: Set<Job>
  readonly stopTimer: () => void
}

export class Roster implements Crew {
  private readonly orders = new Set<Order>()
  private readonly leases: LeaseLine
  private readonly greetings = new Map<WorkerHandle, Greeting>()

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
    if (worker.errands.size === 0) return

    const errands = new Set(worker.errands)
    const giveUp = () => {
      this.host.log(warning(`${worker.name} is not warm after ${MAX_WARM_MILLIS / 1000} s, and takes work as it is`))
      for (const errand of [...errands]) {
        if (isGreeting(errand)) this.host.cancel(errand, BLOCKED_MILLIS)
        this.stopWaitingFor(errand)
      }
    }
    this.greetings.set(worker, { errands, stopTimer: this.host.driver.timer(MAX_WARM_MILLIS, giveUp) })
    worker.isGreeting = true
    worker.updateDoom()
  }

  /** The errand has ended, or its sender no longer cares. Its worker takes jobs if that was the last to hold it. */
  stopWaitingFor(errand: Job): void {
    const worker = errand.target as WorkerHandle
    const greeting = this.greetings.get(worker)
    if (greeting === undefined || !greeting.errands.delete(errand) || greeting.errands.size > 0) return
    greeting.stopTimer()
    this.greetings.delete(worker)
    if (worker.isGone) return
    worker.isGreeting = false
    worker.updateDoom()
    this.host.transport.requestPoll()
  }

  onStranded(error: ThreadError): void {
    for (const order of [...this.orders]) order.onStranded(error)
  }

  private updateFloor(): void {
    this.host.supervisor.setFloor(Math.max(0, ...[...this.orders].map(({ floor }) => floor)))
  }
}
