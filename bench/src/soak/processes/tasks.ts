/** Each leaves its mark before it does anything else. None needs Effect, so a child that runs only these starts soon. */
import { writeSync } from "node:fs"
import { setTimeout as sleep } from "node:timers/promises"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import { FAULTS, type FaultName } from "./faults.js"
import { leaveMark } from "./marks.js"

export type Isolation = "thread" | "process"

export interface Order<A = unknown> {
  readonly ticket: number
  readonly value: A
  readonly fault?: FaultName
}

/** The ticket tells an answer from that of another call with the same value. */
export type Answer<A = unknown> = readonly [ticket: number, value: A]

export type Both<I, A> = Record<Isolation, Task.Task<Order<I>, Answer<A>>>

const onBoth = <I, A>(name: string, work: (value: I, context: Task.Context) => A | Promise<A>, concurrency = 1) => {
  const handler = ({ fault, ticket, value }: Order<I>, context: Task.Context) => {
    leaveMark(ticket)
    if (fault !== undefined) FAULTS[fault].strike()
    const result = work(value, context)
    const answer = (ready: A): Answer<A> => [ticket, ready]
    return result instanceof Promise ? result.then(answer) : answer(result)
  }
  const on = (isolation: Isolation) =>
    Task.make(import.meta.url, `${name} (${isolation})`, handler, { concurrency, isolation })
  return { thread: on("thread"), process: on("process") } as Both<I, A>
}

export const echo: Both<unknown, unknown> = onBoth("echo", (value) => value)

/** Blocks for that many milliseconds, so that calls sent ahead of it are recalled. */
export const block: Both<number, number> = onBoth("block", (millis: number, context) => {
  context.sleep(millis)
  return millis
})

export const wait: Both<number, number> = onBoth("wait", (millis: number) => sleep(millis, millis), 4)

export const invert: Both<Handle, Handle> = onBoth("invert", (chunk: Handle, context) =>
  context.createBuffer(chunk.toUint8Array().map((byte) => ~byte))
)

const counts = new Map<string, number>()

/** How many calls with this name its thread or process has run. */
export const count: Both<string, number> = onBoth("count", (name: string) => {
  const next = (counts.get(name) ?? 0) + 1
  counts.set(name, next)
  return next
})

/** Through Node's streams, and past them as C would. */
export const print: Both<Uint8Array, Uint8Array> = onBoth("print", (bytes: Uint8Array) => {
  for (const stream of [process.stdout, process.stderr]) stream.write(bytes)
  try {
    for (const fd of [1, 2]) writeSync(fd, bytes)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error
  }
  return bytes
})

let collectedRound = 0

/** Once in the round that it is given. A thread's garbage would pass for the program's growth. */
export const collect: Both<number, void> = onBoth("collect", (round: number) => {
  if (round !== collectedRound) globalThis.gc?.()
  collectedRound = round
})
