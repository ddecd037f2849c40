/** Those who would be given a fiber's result, nearest first. */
export interface Starters<Fiber> {
  readonly running: ReadonlyArray<Fiber>
  /** Whether the one beyond those has ended without a result. */
  readonly hasFailed: boolean
}

/** A fiber that has started others. It lets go of that as it ends, and so of its result, however long the others run. */
export class Starter<Fiber> {
  private hasSucceeded = false

  constructor(
    public fiber: Fiber | undefined,
    private starter: Starter<Fiber> | undefined
  ) {}

  static list<Fiber>(nearest: Starter<Fiber> | undefined): Starters<Fiber> {
    const running: Array<Fiber> = []
    let next = Starter.skipSucceeded(nearest)
    for (; next?.fiber !== undefined; next = Starter.skipSucceeded(next.starter)) running.push(next.fiber)
    return { running, hasFailed: next !== undefined }
  }

  private static skipSucceeded<Fiber>(nearest: Starter<Fiber> | undefined): Starter<Fiber> | undefined {
    let next = nearest
    while (next?.hasSucceeded) next = next.starter
    return next
  }

  end(hasSucceeded: boolean): void {
    this.fiber = undefined
    this.hasSucceeded = hasSucceeded
    this.starter = hasSucceeded ? Starter.skipSucceeded(this.starter) : undefined
  }
}
