/** What is done for the threads that are still there when their parent exits. Node then terminates and joins them. */
import { writeSync } from "node:fs"
import { isMainThread } from "node:worker_threads"
import { MAX_ADDON_WAIT_MILLIS } from "@effect-pal/core/backend/thread"
import type { KillGuard } from "./KillGuard.js"

export interface Child {
  readonly id: number
  readonly guard: KillGuard
  /** Whether it was terminated a while ago. */
  isStuck(): boolean
  askToEnd(): void
  printRest(): void
  readonly exitNow: ((code: number) => void) | undefined
}

const children = new Set<Child>()
const PAUSE = new Int32Array(new SharedArrayBuffer(4))

const waitForAddons = ({ guard }: Child): void => {
  let work = guard.addonWork
  let end = performance.now() + MAX_ADDON_WAIT_MILLIS
  while (guard.hasAddon && !guard.mayTerminate() && performance.now() < end) {
    Atomics.wait(PAUSE, 0, 0, 1)
    if (guard.addonWork < work) end = performance.now() + MAX_ADDON_WAIT_MILLIS
    work = guard.addonWork
  }
}

/** Node would wait for the thread, perhaps for ever. */
const exitWithout = (child: Child, code: number): void => {
  const { exitNow, id } = child
  const outcome = exitNow === undefined ? "The process cannot exit until that returns" : "Exiting without it"
  writeSync(2, `effect-pal: thread ${id} is stuck in a native call. ${outcome}\n`)
  if (exitNow === undefined) return

  const listeners = process.rawListeners("exit")
  for (const listener of listeners.slice(listeners.indexOf(onExit) + 1)) listener.call(process, code)
  exitNow(Number(process.exitCode ?? code) & 0xff)
}

const onExit = (code: number): void => {
  const withAddons = [...children].filter(({ guard }) => guard.hasAddon)
  for (const child of withAddons) child.askToEnd()
  for (const child of withAddons) waitForAddons(child)

  for (const child of children) child.printRest()

  const stuck = [...children].find((child) => child.isStuck())
  if (stuck !== undefined && isMainThread) exitWithout(stuck, code)
}

/** Gives the way to say that the thread has ended. */
export const watchUntilExit = (child: Child): (() => void) => {
  if (children.size === 0) process.on("exit", onExit)
  children.add(child)
  return () => {
    children.delete(child)
    if (children.size === 0) process.off("exit", onExit)
  }
}
