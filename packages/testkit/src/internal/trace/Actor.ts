/** Who does something in a simulation, and what reports call them. */
import { type AnyFiber, ownerOf } from "@effect-pal/core/backend/layers"
import { threadOf } from "#twin/runtime.js"

export interface Actor {
  readonly thread: number
  /** Effect's id. A task that is not an Effect has none. */
  readonly fiber: number | undefined
}

export const actorOf = (fiber: AnyFiber): Actor => ({ thread: threadOf(fiber), fiber: ownerOf(fiber).id })

export const showActor = ({ fiber, thread }: Actor): string => {
  if (fiber === undefined) return thread === 0 ? "the main thread" : `thread ${thread}`
  return thread === 0 ? `fiber #${fiber}` : `fiber #${fiber} on thread ${thread}`
}

/** Effect's ids differ from run to run, so fibers are numbered as they are first mentioned. */
export class FiberNumbers {
  private readonly numbers = new Map<number, number>()

  of(id: number): number {
    const number = this.numbers.get(id) ?? this.numbers.size + 1
    this.numbers.set(id, number)
    return number
  }

  renumber({ fiber, thread }: Actor): Actor {
    return { thread, fiber: fiber === undefined ? undefined : this.of(fiber) }
  }

  name(actor: Actor): string {
    return showActor(this.renumber(actor))
  }
}
