import { readFileSync, readlinkSync } from "node:fs"
import * as Task from "@effect-pal/core/Task"

/** The calling thread as the kernel shows it. */
export const asSeenByOs = Task.make(import.meta.url, "asSeenByOs", () => {
  const read = (name) => readFileSync(`/proc/thread-self/${name}`, "utf8")
  const stat = read("stat")
  return {
    id: Number.parseInt(stat, 10),
    name: read("comm").trim(),
    nice: Number(stat.slice(stat.lastIndexOf(")")).split(" ")[17]),
    processors: /Cpus_allowed_list:\s*(\S+)/.exec(read("status"))[1]
  }
})

/** Blocks its thread for good, so that it can answer no message. It first writes its id to the word. */
export const blocks = Task.make(import.meta.url, "blocks", (word) => {
  Atomics.store(word, 0, Number(readlinkSync("/proc/thread-self").split("/")[2]))
  Atomics.notify(word, 0)
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)
})

export const sum = Task.make(import.meta.url, "sum", (chunk) => chunk.bytes.reduce((a, b) => a + b, 0))
