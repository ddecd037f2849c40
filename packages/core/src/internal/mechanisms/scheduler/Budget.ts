/**
 * Keeps threads and processes together within `maxThreads`. Each kind may have that many, since trading one for the
 * other would cost a start for each call, but only that many in all may be at work: each of those has a share.
 *
 * 1. A worker without a share wants one if a job waits that it could run. The best rank goes first, and then the worker
 *    that has gone without for longest.
 * 2. If none is free, each holder that has no better job to turn to gives its own up, as soon as its jobs have ended.
 * 3. A holder first gets to look for a job once, so every turn of a share gets something done.
 * 4. A worker that a stream has stalled does not count, since the stream's consumer may be waiting for another job.
 *    Nor does one that a lease has.
 */
import { RANKS } from "./Job.js"
import type { Scheduler } from "./Scheduler.js"
import type { WorkerHandle } from "./WorkerHandle.js"

interface Standing {
  readonly worker: WorkerHandle
  /** Of the best job that waits for it. */
  readonly rank: number
}

export class Budget {
  private readonly lastTurns = new WeakMap<WorkerHandle, number>()
  private turns = 0

  constructor(
    private readonly schedulers: ReadonlyArray<Scheduler>,
    private readonly shares: number
  ) {}

  /** Call after anything has happened to a job or a worker. */
  review(): void {
    const holders: Array<Standing> = []
    const wanting: Array<Standing> = []
    for (const scheduler of this.schedulers) {
      for (const worker of scheduler.supervisor.serving) {
        const rank = worker.isGreeting || worker.isGone ? RANKS : scheduler.bestRankFor(worker)
        if (worker.duty !== "off" && !worker.isStalled && worker.role !== "leased") holders.push({ worker, rank })
        if (worker.duty === "off" && worker.isReady && rank < RANKS) wanting.push({ worker, rank })
      }
    }

    const lastTurn = ({ worker }: Standing) => this.lastTurns.get(worker) ?? 0
    wanting.sort((left, right) => left.rank - right.rank || lastTurn(left) - lastTurn(right))
    const free = this.shares - holders.length
    for (const { worker } of wanting.splice(0, Math.max(0, free))) {
      this.lastTurns.set(worker, ++this.turns)
      worker.setDuty("fresh")
    }

    const bestUnserved = free < 0 ? 0 : (wanting[0]?.rank ?? Number.POSITIVE_INFINITY)
    for (const { rank, worker } of holders) {
      const yields = rank >= bestUnserved
      if (worker.duty === (yields ? "on" : "leaving")) worker.setDuty(yields ? "leaving" : "on")
      // The better job may leave its queue with no word to the parent.
      if (!yields && wanting.length > 0) worker.reportWhenIdle()
    }
  }
}
