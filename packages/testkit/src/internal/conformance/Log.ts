import type * as Cause from "effect/Cause"

/** What a case sees of a log line. */
export interface Log {
  readonly level: string
  readonly message: ReadonlyArray<unknown>
  readonly cause: Cause.Cause<unknown>
  readonly annotations: Record<string, unknown>
}
