/** Tasks that share their thread, or that their caller abandons. They load no Effect. */
import { threadId } from "node:worker_threads"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import type { Mutex } from "@effect-pal/core/Mutex"
import * as Task from "@effect-pal/core/Task"
import { bump, EXTRA, FINISHED, type Gate, OPEN, reach, STARTED } from "./gate.js"

const url = import.meta.url

const echoLater = async ([gate, value]: [Gate, unknown]) => {
  bump(gate, STARTED)
  await reach(gate, OPEN)
  bump(gate, FINISHED)
  return value
}

/** Each ignores cancellation. */
export const byForty: Task.Task<[Gate, unknown], unknown> = Task.make(url, "byForty", echoLater, { concurrency: 40 })
export const byThree: Task.Task<[Gate, unknown], unknown> = Task.make(url, "byThree", echoLater, { concurrency: 3 })

export const obeys: Task.Task<Gate, void> = Task.make(
  url,
  "obeys",
  (gate: Gate, { signal }) =>
    new Promise<void>((resolve) => {
      signal.addEventListener("abort", () => resolve(void bump(gate, EXTRA)))
      reach(gate, OPEN).then(resolve)
      bump(gate, STARTED)
    }),
  { concurrency: 8 }
)

export const locks: Task.Task<[Gate, Mutex], void> = Task.make(
  url,
  "locks",
  async ([gate, mutex]: [Gate, Mutex]) => {
    mutex.lockSync()
    await echoLater([gate, undefined])
    mutex.unlockSync()
  },
  { concurrency: 8 }
)

/** Counts its cancellation in EXTRA, and reads its buffer all the same. */
export const abandoned: Task.Task<[Gate, Handle], Handle> = Task.make(
  url,
  "abandoned",
  async ([gate, chunk]: [Gate, Handle], context) => {
    context.signal.addEventListener("abort", () => bump(gate, EXTRA))
    await echoLater([gate, undefined])
    return context.createBuffer(chunk)
  },
  { onCancel: "abandon" }
)

// The rest need a real thread.

export const whichThread: Task.Task<void, number> = Task.make(url, "whichThread", () => threadId)

export type Mishap = "throw" | "reject" | "exit"

const commit = (how: Mishap): void => {
  if (how === "exit") process.exit(7)
  if (how === "throw") throw new TypeError("a late mishap")
  Promise.reject(new TypeError("a late mishap"))
}

/** Once the gate opens, its own timer goes wrong. */
export const goesWrong: Task.Task<[Gate, Mishap], never> = Task.make(
  url,
  "goesWrong",
  ([gate, how]: [Gate, Mishap]) =>
    new Promise<never>(() => echoLater([gate, undefined]).then(() => setTimeout(commit, 0, how))),
  { concurrency: 8 }
)

/** The same, but it has returned by then. */
export const leaves: Task.Task<[Gate, Mishap], void> = Task.make(url, "leaves", ([gate, how]: [Gate, Mishap]) => {
  reach(gate, OPEN).then(() => setTimeout(commit, 0, how))
})

export const leavesRejection: Task.Task<void, number> = Task.make(url, "leavesRejection", () => {
  commit("reject")
  return threadId
})

export const leavesMicrotask: Task.Task<Gate, void> = Task.make(url, "leavesMicrotask", (gate: Gate) => {
  reach(gate, OPEN).then(() => queueMicrotask(() => commit("throw")))
})

const hoard: Array<unknown> = []

export const hoardsMiB: Task.Task<number, number> = Task.make(url, "hoardsMiB", (mebibytes: number) => {
  for (let left = mebibytes; left > 0; left--) hoard.push(new Array(2 ** 17).fill(0.5))
  return threadId
})

export const surroundings: Task.Task<void, { variables: Array<string>; flags: Array<string>; isMain: boolean }> =
  Task.make(url, "surroundings", () => ({
    variables: Object.entries(process.env).flatMap(([name, value]) =>
      name.startsWith("PAL_CASE") ? `${name}=${value}` : []
    ),
    flags: process.execArgv,
    isMain: Task.isMain()
  }))
