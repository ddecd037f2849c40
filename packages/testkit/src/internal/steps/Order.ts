/** Which of the ready steps goes next: the one that a seed picks, or the one that a plan does. */

import { present } from "@effect-pal/core/backend/base"
import type { Random } from "../Random.js"
import type { Actor } from "../trace/Actor.js"

/** Even choices would hardly ever let one request fall far behind another, so one step in so many is held back. */
const LATE_ONE_IN = 16
const MAX_LATE_STEPS = 64

export class Step {
  /** How many steps that became ready after it have run before it. */
  passed = 0

  constructor(
    readonly run: () => void,
    /** A hash of the steps that led to it, so it stays the same when unrelated steps come or go. */
    readonly id: number,
    readonly actor: Actor | undefined
  ) {}
}

/** `turn` counts the turns of the simulation's loop. */
export interface Order {
  add(step: Step, turn: number): void
  take(turn: number): Step | undefined
}

/** How often each step is passed, by its id. With none, steps run first come, first served. */
export type Reorderings = ReadonlyMap<number, number>

export class SeededOrder implements Order {
  private readonly ready: Array<Step> = []
  /** In the order in which they become ready, which they also do when nothing else is. */
  private readonly late: Array<{ readonly dueTurn: number; readonly step: Step }> = []

  constructor(private readonly random: Random) {}

  add(step: Step, turn: number): void {
    const { late, random } = this
    if (random.below(LATE_ONE_IN) > 0) return void this.ready.push(step)

    const dueTurn = turn + random.below(MAX_LATE_STEPS)
    late.splice(late.findLastIndex((other) => other.dueTurn <= dueTurn) + 1, 0, { dueTurn, step })
  }

  take(turn: number): Step | undefined {
    const { late, ready } = this
    while (late.length > 0 && (ready.length === 0 || late[0].dueTurn <= turn)) {
      ready.push(late[0].step)
      late.shift()
    }
    if (ready.length <= 1) return ready.pop()

    const index = this.random.below(ready.length)
    const step = ready[index]
    ready[index] = ready[ready.length - 1]
    ready.pop()
    return step
  }
}

/** Takes a step out of a queue, and counts that against those before it. */
const overtake = (queue: Array<Step>, index: number): Step | undefined => {
  for (let before = 0; before < index; before++) queue[before].passed++
  return queue.splice(index, 1)[0]
}

export class PlannedOrder implements Order {
  private readonly queue: Array<Step> = []

  constructor(private readonly reorderings: Reorderings) {}

  add(step: Step): void {
    this.queue.push(step)
  }

  take(): Step | undefined {
    const index = this.queue.findIndex(({ id, passed }) => passed >= (this.reorderings.get(id) ?? 0))
    return overtake(this.queue, Math.max(index, 0))
  }
}

/** Follows another order, and writes down the reorderings with which a `PlannedOrder` makes the same choices. */
export class RecordedOrder implements Order {
  private readonly queue: Array<Step> = []

  constructor(
    private readonly order: Order,
    private readonly reorderings: Map<number, number>
  ) {}

  add(step: Step, turn: number): void {
    this.queue.push(new Step(step.run, step.id, step.actor))
    this.order.add(step, turn)
  }

  take(turn: number): Step | undefined {
    const step = this.order.take(turn)
    if (step === undefined) return undefined

    const index = this.queue.findIndex(({ id }) => id === step.id)
    const { passed } = present(overtake(this.queue, index), "each step that is taken was added")
    if (passed > 0) this.reorderings.set(step.id, passed)
    return step
  }
}
