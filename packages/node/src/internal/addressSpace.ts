/**
 * Keeps threads within `ulimit -v` and `ulimit -d` on Linux. V8 aborts the process if it cannot reserve a new thread's
 * addresses, so one is started only if there is room for it.
 */
import { readKernelFile } from "./procfs.js"

const MIB = 2 ** 20

/** V8's own choice is 512 MiB. The TypeScript compiler needs less than half of this. */
const SMALL_CODE_RANGE_MIB = 64
/** For a thread's first heap pages, and its arena in `malloc`. */
const THREAD_MIB = 128
/** For the heaps to grow, and for the arenas of the helper threads that V8 and libuv share. */
const SPARE_MIB = 320

const MAJOR = Number.parseInt(process.versions.node, 10)
/** From Node 25, V8 also reserves tables for each thread. */
const TABLES_MIB = MAJOR >= 25 ? 288 : 0
/** Of all that, what a thread makes writable as it starts. From Node 24 that includes its whole code range. */
const WRITTEN_MIB = 24 + (MAJOR >= 24 ? SMALL_CODE_RANGE_MIB : 0)
const WRITABLE_SPARE_MIB = 64

const numberAfter = (label: string, text: string): number =>
  Number(new RegExp(`^${label}\\s+(\\d+)`, "m").exec(text)?.[1])

/** What may still be reserved, and what may still be made writable, in MiB. Infinite where there is no limit. */
const room = (): { readonly reservable: number; readonly writable: number } => {
  const limits = process.platform === "linux" ? readKernelFile("/proc/self/limits") : ""
  const left = (limit: string, use: string) => {
    const bytes = numberAfter(limit, limits)
    if (Number.isNaN(bytes)) return Number.POSITIVE_INFINITY
    return (bytes - 1024 * (numberAfter(use, readKernelFile("/proc/self/status")) || 0)) / MIB
  }
  return { reservable: left("Max address space", "VmSize:"), writable: left("Max data size", "VmData:") }
}

/** How much memory the limits leave. */
export const addressableBytes = (): number => Math.max(0, Math.min(...Object.values(room()))) * MIB

export interface Reservation {
  readonly codeRangeSizeMb: number | undefined
  /** The thread has taken what it needs. */
  started(): void
  /** The thread has ended, or was never made. */
  ended(): void
}

const UNLIMITED: Reservation = { codeRangeSizeMb: undefined, started() {}, ended() {} }

const threads = new Set<{ readonly stackSizeMiB: number; isStarting: boolean }>()

/** Throws `ENOMEM` if there is no room for another thread. */
export const reserveForThread = (stackSizeMiB = 4): Reservation => {
  const { reservable, writable } = room()
  if (Math.min(reservable, writable) === Number.POSITIVE_INFINITY) return UNLIMITED

  const own = { stackSizeMiB, isStarting: true }
  const starting = [own, ...threads].filter(({ isStarting }) => isStarting)
  // A program cannot do without its first thread, and `malloc` can do without arenas.
  const fits = (leftMiB: number, eachMiB: number, spareMiB: number) =>
    leftMiB >= starting.reduce((sum, thread) => sum + thread.stackSizeMiB + eachMiB, threads.size === 0 ? 0 : spareMiB)
  const reservedMiB = SMALL_CODE_RANGE_MIB + THREAD_MIB + TABLES_MIB
  if (!fits(reservable, reservedMiB, SPARE_MIB) || !fits(writable, WRITTEN_MIB, WRITABLE_SPARE_MIB))
    throw new Error("ENOMEM: the process's limit on memory (ulimit -v or -d) leaves no room for another thread")

  threads.add(own)
  return {
    codeRangeSizeMb: SMALL_CODE_RANGE_MIB,
    started() {
      own.isStarting = false
    },
    ended: () => void threads.delete(own)
  }
}
