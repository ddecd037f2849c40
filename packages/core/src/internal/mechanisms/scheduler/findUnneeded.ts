import type { WorkerHandle } from "./WorkerHandle.js"

export interface Demand {
  readonly minThreads: number
  /** How many unsettled jobs any thread could run. */
  readonly sharedJobs: number
  readonly busySeats: ReadonlySet<number>
  keepsState(worker: WorkerHandle): boolean
}

/**
 * The threads that did nothing since the last sweep, and extra ones that are no longer needed. Those with a home
 * count toward the minimum, and after them the spares. It starts the next period for each.
 */
export const findUnneeded = (serving: ReadonlyArray<WorkerHandle>, demand: Demand): Array<WorkerHandle> => {
  const { busySeats, minThreads, sharedJobs } = demand
  const staying = serving.filter((worker) => worker.state === "serving")
  let housed = staying.filter((worker) => worker.home !== undefined).length
  let spares = staying.filter((worker) => worker.role === "spare").length
  let moving = staying.filter((worker) => !worker.isHeld).length

  return staying.reverse().filter((worker) => {
    const { home, isHeld, role } = worker
    const isOccupied = !worker.isReady || busySeats.has(worker.seat) || worker.errands.size > 0 || role === "leased"
    const isIdle = !worker.active && !isOccupied && (sharedJobs <= busySeats.size || role === "spare")
    const isExtra = home === undefined && !isHeld && moving > 1
    worker.active = isOccupied
    if (!(isIdle || isExtra) || demand.keepsState(worker)) return false
    if (role === "spare" ? housed + spares <= minThreads : home !== undefined && housed <= minThreads) return false

    if (home !== undefined) housed--
    if (role === "spare") spares--
    if (!isHeld) moving--
    return true
  })
}
