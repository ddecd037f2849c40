import { LimitExceeded } from "../../../PalError.js"

/** Lets a number of calls run at once, and a number more wait in order. */
export class Throttle {
  private running = 0
  private readonly waiting = new Set<() => void>()

  constructor(
    private readonly maxRunning: number,
    private readonly maxWaiting: number,
    /** What the refusal calls those that wait. */
    private readonly resource: string
  ) {}

  get isIdle(): boolean {
    return this.running === 0
  }

  async run<A>(call: () => Promise<A>): Promise<A> {
    if (this.running < this.maxRunning) this.running++
    else if (this.waiting.size < this.maxWaiting) await new Promise<void>((start) => this.waiting.add(start))
    else throw new LimitExceeded({ resource: this.resource, limit: this.maxWaiting })
    try {
      return await call()
    } finally {
      const [next] = this.waiting
      if (this.waiting.delete(next)) next()
      else this.running--
    }
  }
}
