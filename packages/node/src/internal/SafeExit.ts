/**
 * Ends the calling thread once no addon is at work on it. `KillGuard` says why.
 *
 * Only `async_hooks` tells of that work, and a hook slows every promise. So it is set when the first addon is loaded.
 */
import * as asyncHooks from "node:async_hooks"
import { parentPort } from "node:worker_threads"
import { present } from "@effect-pal/core/backend/base"
import { MAX_ADDON_WAIT_MILLIS } from "@effect-pal/core/backend/thread"
import { mayBeCalledByAddon } from "./addonFrames.js"
import { pressAll } from "./atExit.js"
import { driver } from "./driver.js"
import { serveInterrupts } from "./interrupt.js"
import type { KillGuard } from "./KillGuard.js"
import type { Lingerer } from "./Lingerer.js"
import { requireFrom } from "./requireFrom.js"

/** Ours ends safely with its thread. */
const OWN_ADDON = /[\\/]effect[-_]pal\.node$/

const { asyncWrapProviders } = asyncHooks as { asyncWrapProviders?: object }
const NOT_AN_ADDONS = new Set([
  ...Object.keys(asyncWrapProviders ?? {}),
  "Timeout",
  "Immediate",
  "TickObject",
  "EffectPalIo"
])

const PAUSE = new Int32Array(new SharedArrayBuffer(4))
const FROZEN = new Error("This thread was killed")

export class SafeExit {
  private readonly exitNow = process.exit.bind(process)
  private readonly pending = new Set<number>()
  private isWatching = false
  private isFrozen = false
  /** What an addon makes as it is opened is not work, and lasts as long as it does. */
  private isOpening = false
  private exitCode: number | undefined = undefined
  private stopWaiting: (() => void) | undefined = undefined

  constructor(
    private readonly guard: KillGuard,
    private readonly lingerer: Lingerer
  ) {
    // The threads below it would end with it, so those that have an addon go first.
    serveInterrupts(guard, () => this.pending.size === 0 && pressAll().length === 0 && !mayBeCalledByAddon())
    const { dlopen } = process
    process.dlopen = (...args) => {
      // A parent that has seen no addon may be terminating this thread already.
      if (this.noteAddon(args[1]) && guard.isDoomed) this.exit(1)
      this.isOpening = true
      try {
        dlopen.apply(process, args)
      } finally {
        this.isOpening = false
      }
    }
    // An entry of the program's own has loaded its tasks already.
    for (const path of Object.keys(requireFrom(process.execPath).cache))
      if (path.endsWith(".node")) this.noteAddon(path)
  }

  /** Whether it could die on the spot, with no harm done. */
  get isSafe(): boolean {
    return this.pending.size === 0 && !this.lingerer.isNeeded
  }

  /** Returns only if the thread has to wait. */
  exit(code: number): void {
    this.exitCode ??= code
    if (this.isSafe) return this.end()
    if (this.pending.size === 0) return void setImmediate(() => this.endLingering(code))

    // What looks like work may be a callback that an addon only keeps. Then the event loop runs dry, or the time runs out.
    present(parentPort, "only a child thread is ended this way").unref()
    this.stopWaiting ??= driver.timer(MAX_ADDON_WAIT_MILLIS, () => this.end())
  }

  private endLingering(code: number): void {
    if (!this.lingerer.isNeeded) return this.exit(code)
    process.once("exit", () => this.lingerer.linger(code))
    this.end()
  }

  private end(): void {
    process.once("exit", () => this.guard.noteExit())
    this.exitNow(this.exitCode)
  }

  /** True for the first that is not ours. */
  private noteAddon(path: string): boolean {
    if (this.isWatching || OWN_ADDON.test(path)) return false
    this.isWatching = true
    this.guard.noteAddon()
    // Newer versions of Node can leave promises out.
    const callbacks = { init: this.onCreated, after: this.onCalledBack, trackPromises: false }
    asyncHooks.createHook(callbacks).enable()
    return true
  }

  private readonly onCreated = (id: number, type: string, _trigger: number, resource: object): void => {
    if (NOT_AN_ADDONS.has(type) || this.isOpening || resource instanceof asyncHooks.AsyncResource) return
    this.pending.add(id)
    this.guard.countWork(1)
  }

  /** This runs before whatever awaits the work, so a loop cannot start more first. */
  private readonly onCalledBack = (id: number): void => {
    if (!this.pending.delete(id)) return
    this.guard.countWork(-1)
    this.stopWaiting?.()
    this.stopWaiting = undefined
    if (this.exitCode !== undefined || this.guard.isDue) this.exit(1)
    if (this.guard.isDue && !this.isFrozen) this.freeze()
  }

  /**
   * A killed task with several calls under way would start one as each ends, and there would never be none. So no
   * promise may go on. Node runs those only once the queue of ticks is empty, and leaves that queue when a tick throws.
   */
  private freeze(): void {
    this.isFrozen = true
    process.removeAllListeners("uncaughtExceptionMonitor").removeAllListeners("uncaughtException")
    process.on("uncaughtException", () => {})

    const stall = () => {
      process.nextTick(stall)
      Atomics.wait(PAUSE, 0, 0, 1)
      throw FROZEN
    }
    process.nextTick(stall)
  }
}
