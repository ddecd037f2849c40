/** What is done for the threads that are still there when their parent exits. Node then terminates and joins them. */
import { writeSync } from "node:fs"
import { isMainThread } from "node:worker_threads"
import { MAX_ADDON_WAIT_MILLIS } from "@effect-pal/core/backend/thread"
import { CAN_TERMINATE, type KillGuard } from "./KillGuard.js"
import { RUNTIME } from "./runtime.js"

export interface Child {
  readonly id: number
  readonly guard: KillGuard
  /** Whether it was killed a while ago. */
  isStuck(): boolean
  askToEnd(): void
  printRest(): void
  readonly exitNow: ((code: number) => void) | undefined
}

const children = new Set<Child>()
const PAUSE = new Int32Array(new SharedArrayBuffer(4))

const isAwaited = ({ guard }: Child): boolean => guard.endsItself && !guard.mayTerminate()

/** Gives one whose addon's work has stopped finishing, if there is one. */
const waitForAddons = (): Child | undefined => {
  const awaited = [...children].filter(({ guard }) => guard.endsItself)
  for (const child of awaited) child.askToEnd()

  let end = 0
  for (let least = Number.POSITIVE_INFINITY; awaited.filter(isAwaited).length > 0; Atomics.wait(PAUSE, 0, 0, 1)) {
    const work = awaited.reduce((sum, { guard }) => sum + guard.addonWork, 0)
    if (work < least) end = performance.now() + MAX_ADDON_WAIT_MILLIS
    else if (performance.now() > end && CAN_TERMINATE) return awaited.find(isAwaited)
    least = Math.min(least, work)
  }
  return undefined
}

/** Node would wait for the thread, perhaps for ever, or abort as it terminated it. */
const exitWithout = ({ exitNow, id }: Child, code: number): void => {
  const outcome = exitNow === undefined ? "The process cannot exit until that returns" : "Exiting without it"
  writeSync(2, `effect-pal: thread ${id} is stuck in a native call. ${outcome}\n`)
  if (exitNow === undefined) return

  const listeners = process.rawListeners("exit")
  for (const listener of listeners.slice(listeners.indexOf(onExit) + 1)) listener.call(process, code)
  exitNow(Number(process.exitCode ?? code) & 0xff)
}

/** Waits for those that have to end themselves, and gives one that would hold up the exit. */
const findStuck = (): Child | undefined => {
  // Only Node joins its threads as the process exits.
  if (isMainThread && RUNTIME !== "Node") return undefined
  const known = [...children].find((child) => child.isStuck())
  if (isMainThread && known?.exitNow !== undefined) return known
  return waitForAddons() ?? (known?.guard.endsItself ? undefined : known)
}

const onExit = (code: number): void => {
  const stuck = findStuck()
  for (const child of children) child.printRest()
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
