import { readFileSync } from "node:fs"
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

export const sum = Task.make(import.meta.url, "sum", (chunk) => chunk.bytes.reduce((a, b) => a + b, 0))
