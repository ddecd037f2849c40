/**
 * Follows the child processes that a thread's tasks start. libuv collects a child only on the event loop that started it,
 * so one that ends after its thread would stay a zombie.
 */
import type { ChildProcess } from "node:child_process"
import { RUNTIME } from "./runtime.js"

export type ChildListener = (pid: number, isLive: boolean, child: ChildProcess) => void

export const watchChildProcesses = (listener: ChildListener): void => {
  if (RUNTIME !== "Node" || process.platform === "win32") return
  process.getBuiltinModule("node:diagnostics_channel").subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess & { spawn(options: unknown): unknown } }).process
    // It has no id yet, and its event `spawn` would be too late for a thread that then blocks.
    const { spawn } = child
    const value = (options: unknown) => {
      const result = spawn.call(child, options)
      const { pid } = child
      if (pid === undefined) return result
      listener(pid, true, child)
      child.prependOnceListener("exit", () => listener(pid, false, child))
      return result
    }
    Object.defineProperty(child, "spawn", { configurable: true, writable: true, value })
  })
}
