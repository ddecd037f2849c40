import type { Definition } from "../../backends/Definition.js"

/**
 * Says how many of a pool's admitted calls count as queued. Only a thread knows when it starts one, so these are the
 * calls beyond what the threads could have under way. Tasks of each `concurrency` are counted apart.
 */
export class Occupancy {
  queued = 0
  private exclusive = 0
  private readonly shared = new Map<number, number>()

  constructor(private readonly threads: number) {}

  /** Whether one more call would count as queued. */
  isFullFor({ concurrency }: Definition): boolean {
    return this.countOf(concurrency) >= this.threads * concurrency
  }

  add(task: Definition): void {
    if (this.isFullFor(task)) this.queued++
    this.change(task.concurrency, 1)
  }

  remove(task: Definition): void {
    this.change(task.concurrency, -1)
    if (this.isFullFor(task)) this.queued--
  }

  private countOf(concurrency: number): number {
    return concurrency === 1 ? this.exclusive : (this.shared.get(concurrency) ?? 0)
  }

  private change(concurrency: number, by: number): void {
    if (concurrency === 1) this.exclusive += by
    else this.shared.set(concurrency, this.countOf(concurrency) + by)
  }
}
