import * as Task from "@effect-pal/core/Task"
import argon2 from "argon2"

export interface Cost {
  readonly timeCost: number
  /** In KiB. */
  readonly memoryCost: number
}

export interface Hashing {
  readonly password: string
  readonly cost: Cost
}

/** A hash cannot be stopped halfway, so a caller that has timed out does not wait for it. */
export const hashPassword: Task.Task<Hashing, string> = Task.make(
  import.meta.url,
  "hashPassword",
  ({ cost, password }: Hashing) => argon2.hash(password, { ...cost, parallelism: 1 }),
  { onCancel: "abandon" }
)
