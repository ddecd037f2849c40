import { readdirSync, readFileSync } from "node:fs"

const parentOf = (pid: string): number | undefined => {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1")
    // The name, in parentheses, may have spaces. The state and the parent follow it.
    return Number(stat.slice(stat.lastIndexOf(")")).split(" ")[2])
  } catch {
    // It has gone since the listing.
    return undefined
  }
}

/** This process's children as the kernel has them, so zombies too. Each id stays theirs until the event loop turns. */
export const listChildren = (): Array<number> =>
  readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name) && parentOf(name) === process.pid)
    .map(Number)
