import { readdirSync, readFileSync } from "node:fs"
import { stat } from "node:fs/promises"
import * as Task from "@effect-pal/core/Task"

const task = (name, handler) => Task.make(import.meta.url, name, handler)

export const grows = task("grows", (kind) => {
  const array = []
  if (kind === "rows") for (;;) array.push(new Array(100).fill(1))
  if (kind === "records") for (;;) array.push({ id: array.length })
  return kind
})

export const naps = task("naps", (n, context) => {
  context.sleep(100)
  return n
})

export const reads = task("reads", (path) => {
  try {
    return readFileSync(path).length > 0
  } catch (error) {
    return error.code
  }
})

/** Uses libuv's pool, and then gives the nice value and the processors of each thread, the main one first. */
export const looksAround = task("looksAround", async () => {
  await stat(".")
  return [...new Set([String(process.pid), ...readdirSync("/proc/self/task")])].map((id) => {
    const [line, status] = ["stat", "status"].map((name) => readFileSync(`/proc/self/task/${id}/${name}`, "utf8"))
    return `${line.split(") ").at(-1).split(" ")[16]} on ${/Cpus_allowed_list:\s*(\S+)/.exec(status)[1]}`
  })
})
