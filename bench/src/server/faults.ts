/** Tasks that go wrong, for the server's soak. */
import * as Task from "@effect-pal/core/Task"
import argon2 from "argon2"

const url = import.meta.url
/** By then the thread is at work on another request. */
const LATE_MILLIS = 15

const leaving = (name: string, mishap: () => void): Task.Task<void, string> =>
  Task.make(url, name, () => {
    setTimeout(mishap, LATE_MILLIS)
    return "left"
  })

export const FAULTS: Readonly<Record<string, Task.Task<void, string>>> = {
  throwsLate: leaving("throwsLate", () => {
    throw new Error("on purpose")
  }),
  rejectsLate: leaving("rejectsLate", () => void Promise.reject(new Error("on purpose"))),
  exitsLate: leaving("exitsLate", () => process.exit(1)),
  exits: Task.make(url, "exits", (): string => process.exit(1)),
  spins: Task.make(
    url,
    "spins",
    (): string => {
      for (;;);
    },
    { onCancel: "abandon" }
  ),
  hashesLong: Task.make(
    url,
    "hashesLong",
    () => argon2.hash("slow", { timeCost: 150, memoryCost: 4096, parallelism: 1 }),
    {
      onCancel: "abandon"
    }
  )
}
