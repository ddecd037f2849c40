/** Tasks that hold on to views. */
import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"

const url = import.meta.url

let kept: Uint8Array = new Uint8Array()

/** Gives the sum of the view that the last run on this thread kept, and keeps one of `chunk`. */
export const swaps: Task.Task<Handle, number> = Task.make(url, "swaps", (chunk: Handle) => {
  const sum = kept.reduce((a, b) => a + b, 0)
  kept = chunk.bytes
  return sum
})

export const seesSharedMemory: Task.Task<Handle, boolean> = Task.make(
  url,
  "seesSharedMemory",
  (chunk: Handle) => chunk.bytes.buffer === chunk.unsafeBytes.buffer
)

/** What a task in JavaScript could do. */
export const reverses: Task.Task<Handle, void> = Task.make(url, "reverses", (chunk: Handle) => {
  const view: Uint8Array = chunk.bytes
  view.reverse()
})

export const lengthOf: Task.Task<Uint8Array, number> = Task.make(url, "lengthOf", (view: Uint8Array) => view.length)

export const clears: Task.Task<Uint8Array, void> = Task.make(url, "clears", (view: Uint8Array) => void view.fill(0))

export const givesBytes: Task.Task<Handle, Array<Uint8Array>> = Task.make(url, "givesBytes", ({ bytes }: Handle) => [
  bytes,
  bytes.subarray(1, 4)
])

/** Writes through the array of an earlier run's `fill`, after it has made a buffer of ones. */
export const fillsLate: Task.Task<number, Handle> = Task.make(url, "fillsLate", (size: number, context) => {
  const earlier = kept
  const made = context.createBuffer(size, (bytes) => {
    kept = bytes.fill(1)
  })
  if (earlier.length === size) earlier.fill(9)
  return made
})

export const fillsAsync: Task.Task<number, Handle> = Task.make(url, "fillsAsync", (size: number, context) =>
  context.createBuffer(size, async (bytes) => bytes.fill(await Promise.resolve(1)))
)
