/** One run of a test under `TestSeeds`: what its simulations follow, and what they tell of themselves. */
import type { Armed, Hit } from "../Faults.js"
import { Random } from "../Random.js"
import { type Order, PlannedOrder, RecordedOrder, SeededOrder } from "../steps/Order.js"
import { FiberNumbers } from "../trace/Actor.js"
import { Timeline } from "../trace/Timeline.js"
import { WaitList } from "../trace/WaitList.js"
import type { Plan } from "./Plan.js"

const STEPS_TO_CLEAN_UP = 1000

export const seededOrder = (seed: number): Order => new SeededOrder(new Random(seed, 0))

/**
 * A `quick` run does not even note where things were made, since a replay will if it fails. The `first` of a search does,
 * for what cannot be replayed. In a `hastyReplay`, a hang is taken for one at once.
 */
export type Mode = "quick" | "first" | "replay" | "hastyReplay"

export class Run {
  readonly waits: WaitList = new WaitList()
  readonly numbers: FiberNumbers = new FiberNumbers()
  /** The faults that struck. */
  readonly hits: Array<Hit> = []
  /** Those that a replay made. */
  readonly reorderings: Map<number, number> = new Map()
  /** Only in a replay. */
  readonly timeline: Timeline | undefined
  /** In a sweep, its rule. */
  swept: Armed | undefined = undefined
  hang: Error | undefined = undefined
  /** Stops waiting for the test, whose finalizers hang. */
  giveUp: (() => void) | undefined = undefined
  readonly onAbandoned: Array<() => void> = []
  private simulations = 0
  private stepsLeft = Number.POSITIVE_INFINITY

  constructor(
    readonly plan: Plan,
    readonly mode: Mode
  ) {
    this.timeline = mode === "replay" || mode === "hastyReplay" ? new Timeline() : undefined
  }

  /** A number for each simulation of the run, which keeps their steps and faults apart. */
  nextSimulation(): number {
    return this.simulations++
  }

  makeOrder(): Order {
    const { reorderings, seed } = this.plan
    const order = reorderings === undefined ? seededOrder(seed) : new PlannedOrder(reorderings)
    if (this.timeline === undefined) return order

    const recorded = new RecordedOrder(order, this.reorderings)
    return {
      add: (step, turn) => recorded.add(step, turn),
      take: (turn) => (this.stepsLeft-- > 0 ? recorded.take(turn) : undefined)
    }
  }

  /** Nobody waits for it to end, so it must not go on for ever or leave hooks behind. */
  abandon(): void {
    this.stepsLeft = STEPS_TO_CLEAN_UP
    for (const stop of this.onAbandoned.splice(0)) stop()
  }

  /** Whether each fault that its plan names has struck. */
  get followedPlan(): boolean {
    const { point, sites = [] } = this.plan
    const struck = new Set(this.hits.map(({ nth, series }) => `${series} ${nth}`))
    return sites.every(({ nth, series }) => struck.has(`${series} ${nth}`)) && (this.swept?.matched ?? 0) >= point
  }

  noteHang(hang: Error): void {
    this.hang ??= hang
    // What follows is only the clean-up.
    this.timeline?.end()
  }
}
