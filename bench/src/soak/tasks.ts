import type { Handle } from "@effect-pal/core/ConstBuffer"
import type { Mutex } from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"

export const invert: Task.Task<Handle, Handle> = Task.make(import.meta.url, "invert", (chunk: Handle, context) =>
  context.createBuffer(chunk.toUint8Array().map((byte) => ~byte))
)

/** Two words that are equal whenever nobody holds the mutex, unless a holder died. */
export const bumpBoth = (pair: Int32Array, abandoned: boolean): void => {
  if (!abandoned && pair[0] !== pair[1]) throw new Error("Two held the mutex at once")
  Atomics.store(pair, 1, Atomics.add(pair, 0, 1) + 1)
}

/** Takes the mutex that many times, without ever looking whether it was cancelled. */
export const contend: Task.Task<[Mutex, Int32Array, Handle, number], void> = Task.make(
  import.meta.url,
  "contend",
  ([mutex, pair, chunk, rounds]: [Mutex, Int32Array, Handle, number], context) => {
    context.createBuffer(chunk)
    for (let round = 0; round < rounds; round++) mutex.withLockSync(({ abandoned }) => bumpBoth(pair, abandoned))
  }
)

export const exit: Task.Task<Handle, never> = Task.make(import.meta.url, "exit", (): never => process.exit(7))
