/** What each fiber is waiting for, of the library's objects. */
import type { AnyFiber } from "@effect-pal/core/backend/layers"
import { describeOrigin, type Origin } from "@effect-pal/core/backend/thread"
import { actorOf, type FiberNumbers } from "./Actor.js"

export interface Wait {
  readonly fiber: AnyFiber
  readonly what: string
  readonly origin: Origin | undefined
  /** Ends the wait, with the defect if it can fail. Only one that cannot be interrupted has it. */
  readonly abort: ((defect: Error) => void) | undefined
}

export class WaitList {
  private readonly waits = new Set<Wait>()

  /** Returns the way to end it. */
  add(wait: Wait): () => void {
    this.waits.add(wait)
    return () => void this.waits.delete(wait)
  }

  has(fiber: AnyFiber): boolean {
    return [...this.waits].some((wait) => wait.fiber === fiber)
  }

  describe(numbers: FiberNumbers): Array<string> {
    return [...this.waits].map(({ fiber, origin, what }) => {
      const place = origin?.stack === undefined ? "" : ` at ${describeOrigin(origin)}`
      return `${numbers.name(actorOf(fiber))} waits${place} for ${what}`
    })
  }

  /** False if there is none. */
  breakUninterruptible(defect: Error): boolean {
    const stuck = [...this.waits].filter(({ abort }) => abort !== undefined)
    for (const wait of stuck) {
      this.waits.delete(wait)
      wait.abort?.(defect)
    }
    return stuck.length > 0
  }
}
