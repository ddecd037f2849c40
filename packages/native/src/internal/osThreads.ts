import { PRIORITIES } from "@effect-pal/core/backend/thread"
import { ThreadError } from "@effect-pal/core/PalError"
import { describeErrno, type OsThreads } from "@effect-pal/node/backend/thread"
import type { Addon } from "./addon.js"

const check = (errno: number, what: string, syscall: string): void => {
  if (errno === 0) return
  const { code, description } = describeErrno(errno)
  const cause = Object.assign(new Error(description), { code, errno, syscall })
  throw new ThreadError({ reason: "Refused", detail: `The OS refused ${what}: ${description} (${code})`, cause })
}

export const makeOsThreads = (addon: Addon): OsThreads => ({
  id: addon.threadId,
  setName: (name) => addon.setThreadName(name ?? ""),
  apply({ affinity, priority }) {
    if (affinity !== undefined)
      check(addon.setThreadAffinity(...affinity), `the affinity ${affinity}`, "sched_setaffinity")
    if (priority !== undefined) {
      check(addon.setThreadPriority(PRIORITIES.indexOf(priority)), `the priority "${priority}"`, "setpriority")
    }
  }
})
