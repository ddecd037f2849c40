/** Tasks that load no Effect. */
import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import { bump, EXTRA, FINISHED, type Gate, OPEN, reach, STARTED } from "./gate.js"

const url = import.meta.url

export const square: Task.Task<number, number> = Task.make(url, "square", (n: number) => n * n)
export const echo: Task.Task<unknown, unknown> = Task.make(url, "echo", (value: unknown) => value)
export const later: Task.Task<number, number> = Task.make(url, "later", async (n: number) => n + 1)

export const throws: Task.Task<unknown, never> = Task.make(url, "throws", (value: unknown): never => {
  throw value
})
export const rejects: Task.Task<string, never> = Task.make(url, "rejects", (message: string) =>
  Promise.reject(new RangeError(message, { cause: Object.assign(new Error("below"), { code: "E_BELOW" }) }))
)
export const failsOn: Task.Task<[number, number], number> = Task.make(url, "failsOn", ([n, bad]: [number, number]) => {
  if (n === bad) throw new Error(`bad ${n}`)
  return n
})
export const returnsFunction: Task.Task<void, unknown> = Task.make(url, "returnsFunction", (): unknown => ({
  list: [1, () => 2]
}))

class Disguised extends Uint16Array {
  override get [Symbol.toStringTag](): never {
    return "Disguised" as never
  }
}

export const throwsDisguised: Task.Task<void, never> = Task.make(url, "throwsDisguised", (): never => {
  throw Object.assign(new Error("with samples"), { samples: Disguised.of(1, 2) })
})

const scratch = new Uint8Array(2 << 20)

/** Every result is the same memory, with other bytes in it. */
export const reusesMemory: Task.Task<[number, number], Uint8Array> = Task.make(
  url,
  "reusesMemory",
  ([size, byte]: [number, number]) => scratch.subarray(0, size).fill(byte)
)

export const sum: Task.Task<Handle, number> = Task.make(url, "sum", (chunk: Handle) =>
  chunk.bytes.reduce((a, b) => a + b, 0)
)
export const echoBuffer: Task.Task<Handle, Handle> = Task.make(url, "echoBuffer", (chunk: Handle) => chunk)
export const viewOf: Task.Task<Handle, Uint8Array> = Task.make(url, "viewOf", (chunk: Handle) =>
  chunk.unsafeBytes.subarray(1)
)
export const filled: Task.Task<[number, number], Handle> = Task.make(
  url,
  "filled",
  ([size, byte]: [number, number], context) => context.createBuffer(size, (bytes) => bytes.fill(byte))
)
export const reversed: Task.Task<Handle, Handle> = Task.make(url, "reversed", (chunk: Handle, context) =>
  context.createBuffer(chunk.toUint8Array().reverse())
)

/** Reads the buffer only after the gate opens. */
export const sumLater: Task.Task<[Gate, Handle], number> = Task.make(
  url,
  "sumLater",
  async ([gate, chunk]: [Gate, Handle]) => {
    bump(gate, STARTED)
    await reach(gate, OPEN)
    return chunk.unsafeBytes.reduce((a, b) => a + b, 0)
  }
)

/** Holds its thread until the gate opens. It ignores cancellation. */
export const blocked: Task.Task<Gate, void> = Task.make(url, "blocked", async (gate: Gate) => {
  bump(gate, STARTED)
  await reach(gate, OPEN)
  bump(gate, FINISHED)
})

/** Gives how many ran before it. */
export const ticket: Task.Task<Gate, number> = Task.make(url, "ticket", (gate: Gate) => bump(gate, EXTRA))

export const obeysSignal: Task.Task<Gate, never> = Task.make(url, "obeysSignal", (gate: Gate, context) => {
  return new Promise<never>((_, reject) => {
    // A signal that is already aborted never fires.
    context.signal.throwIfAborted()
    context.signal.addEventListener("abort", () => {
      if (context.cancelled) bump(gate, FINISHED)
      reject(context.signal.reason)
    })
    bump(gate, STARTED)
  })
})

/** Many run at once. If it `throws`, it does so when it is cancelled. Otherwise it ignores that. */
export const endsBadly: Task.Task<[Gate, boolean], never> = Task.make(
  url,
  "endsBadly",
  ([gate, throws]: [Gate, boolean], { signal }) =>
    new Promise<never>((_, reject) => {
      if (throws) signal.addEventListener("abort", () => reject(new Error("clean-up failed")))
      bump(gate, STARTED)
    }),
  { concurrency: 1000 }
)

export const listensLate: Task.Task<Gate, unknown> = Task.make(url, "listensLate", (gate: Gate, context) => {
  context.signal.throwIfAborted()
  bump(gate, STARTED)
  Atomics.wait(gate, OPEN, 0)
  return new Promise((resolve) => context.signal.addEventListener("abort", () => resolve(bump(gate, FINISHED))))
})

export const pollsSignal: Task.Task<Gate, void> = Task.make(url, "pollsSignal", (gate: Gate, { signal }) => {
  for (bump(gate, STARTED); !signal.aborted; );
  bump(gate, FINISHED)
})

export const hoards: Task.Task<[Gate, Handle], never> = Task.make(
  url,
  "hoards",
  ([gate, chunk]: [Gate, Handle], context) => {
    context.createBuffer(chunk)
    bump(gate, STARTED)
    return new Promise<never>(() => {})
  }
)

export const sleeps: Task.Task<[Gate, number], void> = Task.make(
  url,
  "sleeps",
  ([gate, millis]: [Gate, number], context) => {
    bump(gate, STARTED)
    context.sleep(millis)
  }
)

/** Counts in EXTRA the runs that began before the last had ended. */
export const beat: Task.Task<Gate, void> = Task.make(url, "beat", async (gate: Gate) => {
  if (bump(gate, STARTED) !== Atomics.load(gate, FINISHED)) bump(gate, EXTRA)
  await new Promise((resolve) => setTimeout(resolve, 5))
  bump(gate, FINISHED)
})

export const setsTimer: Task.Task<Gate, void> = Task.make(url, "setsTimer", (gate: Gate) => {
  setTimeout(() => bump(gate, FINISHED), 30)
})

// The rest need a real thread.

export const polls: Task.Task<Gate, void> = Task.make(url, "polls", (gate: Gate, context) => {
  bump(gate, STARTED)
  while (!context.cancelled);
  bump(gate, FINISHED)
})

export const spins: Task.Task<Gate, never> = Task.make(url, "spins", (gate: Gate): never => {
  bump(gate, STARTED)
  for (;;);
})

export type Crash = "exit" | "throw" | "heap"

export const crashes: Task.Task<Crash, never> = Task.make(url, "crashes", (how: Crash, context) => {
  context.createBuffer(new Uint8Array(1000))
  if (how === "exit") process.exit(7)
  if (how === "heap") for (const heap: Array<unknown> = []; ; ) heap.push(new Array(100).fill(1))
  setImmediate(() => {
    throw new TypeError("outside the task")
  })
  return new Promise<never>(() => {})
})

export const crashesWhenIdle: Task.Task<Gate, void> = Task.make(url, "crashesWhenIdle", (gate: Gate) => {
  reach(gate, OPEN).then(() => process.exit(3))
})

export const depth: Task.Task<void, number> = Task.make(url, "depth", () => {
  const descend = (level: number): number => {
    try {
      return descend(level + 1)
    } catch {
      return level
    }
  }
  return descend(0)
})

export const effectIsLoaded: Task.Task<Handle, boolean> = Task.make(
  url,
  "effectIsLoaded",
  (chunk: Handle) =>
    chunk.bytes.length > 0 && Object.getOwnPropertyNames(globalThis).some((name) => /^~?effect\//.test(name))
)

export const twins: ReadonlyArray<Task.Task<void, number>> = [1, 2].map((n) => Task.make(url, "twin", () => n))

/** Keeps its thread's event loop busy, after the task has ended, until the gate opens. */
export const leavesWork: Task.Task<Gate, void> = Task.make(url, "leavesWork", (gate: Gate) => {
  setTimeout(() => [bump(gate, STARTED), Atomics.wait(gate, OPEN, 0)], 20)
})

export const slowTicket: Task.Task<[Gate, number], number> = Task.make(
  url,
  "slowTicket",
  ([gate, millis]: [Gate, number], context) => {
    context.sleep(millis)
    return bump(gate, EXTRA)
  }
)
