/** One thread runs tasks of this length as fast as a caller can ask for them. */
const TINY_MILLIS = 0.002
const MAX_SLACK_MILLIS = 1

/** Guesses how long each task will take on a thread, from its last job. */
export class Durations {
  private readonly byTask: Array<number | undefined> = []
  private slackMillis = 0

  /** A rare slow call of a tiny task is the collector's or the kernel's doing. The tiny calls before it must have paid for it. */
  note(task: number, millis: number): void {
    const isTiny = millis < TINY_MILLIS
    const isExcused = !isTiny && millis < this.slackMillis && (this.byTask[task] ?? TINY_MILLIS) < TINY_MILLIS
    this.slackMillis = Math.max(0, Math.min(MAX_SLACK_MILLIS, this.slackMillis + (isTiny ? TINY_MILLIS : -millis)))
    if (!isExcused) this.byTask[task] = millis
  }

  isTiny(task: number): boolean {
    return this.of(task) < TINY_MILLIS
  }

  of(task: number): number {
    return this.byTask[task] ?? Number.POSITIVE_INFINITY
  }
}
