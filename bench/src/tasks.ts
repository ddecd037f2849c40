import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import * as work from "./work.js"

export const echo: Task.Task<unknown, unknown> = Task.make(import.meta.url, "echo", work.echo)
export const square: Task.Task<number, number> = Task.make(import.meta.url, "square", work.square)
export const total: Task.Task<work.Order, work.Total> = Task.make(import.meta.url, "total", work.total)
export const grind: Task.Task<number, number> = Task.make(import.meta.url, "grind", work.grind)
export const pid: Task.Task<void, number> = Task.make(import.meta.url, "pid", work.pid)
export const crash: Task.Task<void, void> = Task.make(import.meta.url, "crash", work.crash)
export const peek: Task.Task<Handle, number> = Task.make(import.meta.url, "peek", (chunk: Handle) =>
  work.peek(chunk.bytes)
)

export type View = "bytes" | "unsafeBytes"

/** The size of a chunk of ones. */
export const measureView = ([chunk, view]: [Handle, View]): number => chunk[view].length * chunk[view][0]
export const viewSize: Task.Task<[Handle, View], number> = Task.make(import.meta.url, "viewSize", measureView)
