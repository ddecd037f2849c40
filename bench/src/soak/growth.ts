/** What a soak watches of a process. It needs /proc, and Node's `--expose-gc`. */
import { readdirSync, readlinkSync } from "node:fs"

/** A soak takes a sample after each. */
export const ROUNDS = 10

/** How far each figure may be above the highest of the first half, at the end. */
const SLACK = { heapMiB: 4, residentMiB: 100, descriptors: 8, threads: 4 }

export type Weight = Record<keyof typeof SLACK, number>

const mebibytes = (bytes: number) => Math.round(bytes / 2 ** 17) / 8

export const weigh = (): Weight => {
  globalThis.gc!()
  const { heapUsed, rss } = process.memoryUsage()
  const [descriptors, threads] = ["fd", "task"].map((folder) => readdirSync(`/proc/self/${folder}`).length)
  return { heapMiB: mebibytes(heapUsed), residentMiB: mebibytes(rss), descriptors, threads }
}

/** What each descriptor leads to. */
export const openDescriptors = (): Array<string> =>
  readdirSync("/proc/self/fd").flatMap((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`)
    } catch {
      // That of the listing itself.
      return []
    }
  })

/** A fault for each figure that grew. */
export const findGrowth = (samples: ReadonlyArray<Weight>): Array<string> =>
  Object.entries(SLACK).flatMap(([name, slack]) => {
    const values = samples.map((sample) => sample[name as keyof Weight])
    const hasGrown = Math.min(...values.slice(-2)) > Math.max(...values.slice(0, values.length / 2)) + slack
    return hasGrown ? [`${name} grew`] : []
  })
