/** What is done for the threads that are still there when their parent exits. Node then terminates and joins them. */
import { writeSync } from "node:fs"
import { isMainThread } from "node:worker_threads"
import { MAX_ADDON_WAIT_MILLIS } from "@effect-pal/core/backend/thread"
import { CAN_TERMINATE, type KillGuard } from "./KillGuard.js"
import type { Killer } from "./kill.js"
import { RUNTIME } from "./runtime.js"
import { Stopwatch } from "./Stopwatch.js"

export interface Child {
  readonly id: number
  readonly guard: KillGuard
  readonly killer: Killer
  printRest(): void
  readonly exitNow: ((code: number) => void) | undefined
}

const children = new Set<Child>()
const PAUSE = new Int32Array(new SharedArrayBuffer(4))
const POLL_MILLIS = 1

/** Takes each thread that has to end itself a step further, and gives those that have not. */
export const pressAll = (): Array<Child> =>
  [...children].filter(({ guard, killer }) => guard.endsItself && !killer.press(POLL_MILLIS))

export const hasThreads = (): boolean => children.size > 0

const pause = (): void => void Atomics.wait(PAUSE, 0, 0, POLL_MILLIS)

/** Gives one whose addon has stopped finishing anything, if there is one. */
const waitForAddons = (): Child | undefined => {
  const stopwatch = new Stopwatch()
  let [least, end] = [Number.POSITIVE_INFINITY, 0]
  for (let awaited = pressAll(); awaited.length > 0; awaited = pressAll()) {
    pause()
    const millis = stopwatch.lap(POLL_MILLIS)
    const work = awaited.reduce((sum, { guard }) => sum + guard.addonWork, 0)
    if (work < least) end = millis + MAX_ADDON_WAIT_MILLIS
    else if (millis > end && CAN_TERMINATE) return awaited[0]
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
  const known = [...children].find(({ killer }) => killer.isStuck)
  if (isMainThread && known?.exitNow !== undefined) return known
  return waitForAddons() ?? (known?.guard.endsItself ? undefined : known)
}

const isInAddonCall = ({ guard, killer }: Child): boolean =>
  CAN_TERMINATE && guard.addonWork === 0 && !killer.isOutOfReach

const onExit = (code: number): void => {
  const stuck = findStuck()
  for (const child of children) child.printRest()
  if (stuck === undefined) return
  if (isMainThread) exitWithout(stuck, code)
  // Node would wait for a call to return just as long, and then abort.
  while (pressAll().some(isInAddonCall)) pause()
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
