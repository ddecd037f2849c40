/**
 * What `yield*` needs of an Effect. A waiting generator keeps the iterator's result, and Effect's own is a literal. Once
 * many of those have waited, V8 makes them all in its old generation, where even a dead one keeps its Effect alive. After
 * a burst of 20,000 callers, that doubles the collector's time on Effect 3 and quadruples it on Effect 4, and each later
 * small call costs an eighth more.
 */
export class YieldOnce {
  done = false
  private isStarted = false

  constructor(public value: unknown) {}

  next(result: unknown): this {
    if (this.isStarted) this.value = result
    this.done = this.isStarted
    this.isStarted = true
    return this
  }
}
