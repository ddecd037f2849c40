import * as Task from "@effect-pal/core/Task"
import "./bugs.js"
import { DATA, Views } from "./Views.js"

const views = new Views()

export const copies = Task.make(import.meta.url, "copies", ({ size, start }, context) =>
  context.createBuffer(DATA.subarray(start, start + size))
)

export const fills = Task.make(import.meta.url, "fills", ({ size, start }, context) =>
  context.createBuffer(size, (bytes) => bytes.set(DATA.subarray(start, start + size)))
)

export const keeps = Task.make(import.meta.url, "keeps", ({ choice, handle, start }) => {
  views.check()
  views.keep(handle, start, choice)
})

export const collects = Task.make(import.meta.url, "collects", () => {
  globalThis.gc()
  views.check()
})

/** Takes a view and waits to be killed. */
export const hangs = Task.make(import.meta.url, "hangs", ({ handle, hasStarted, start }) => {
  try {
    views.keep(handle, start, 0)
  } finally {
    Atomics.store(hasStarted, 0, 1)
  }
  return new Promise(() => {})
})
