import { TransferError } from "../../PalError.js"

/** Thrown inside the encoder. It gathers the path as it unwinds, so that success pays nothing for it. */
export class Refusal {
  private path = ""
  private steps = 0

  constructor(
    private readonly reason: TransferError["reason"],
    private readonly detail: string,
    private readonly cause?: unknown
  ) {}

  /** Marks what was thrown as having come from below `step`. */
  static below(step: string, thrown: unknown): Refusal {
    const refusal = thrown instanceof Refusal ? thrown : Refusal.unreadable(thrown)
    // Of a very long path, the end is dropped: the start is what a reader can find.
    if (++refusal.steps % 32 === 0) refusal.path = `${refusal.path.slice(0, 60)}…`
    refusal.path = step + refusal.path
    return refusal
  }

  private static unreadable(thrown: unknown): Refusal {
    return new Refusal("NotCloneable", thrown instanceof Error ? thrown.message : "reading it threw", thrown)
  }

  toError(task: string): TransferError {
    return new TransferError({ task, reason: this.reason, path: this.path, detail: this.detail, cause: this.cause })
  }
}
