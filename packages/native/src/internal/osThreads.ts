import { setTimeout } from "node:timers"
import { neutralContext } from "@effect-pal/core/backend/thread"
import { ThreadError } from "@effect-pal/core/PalError"
import type { OsThreads } from "@effect-pal/node/backend/thread"
import { type Addon, describeResult } from "./addon.js"

const [SET_AFFINITY, SET_PRIORITY] =
  process.platform === "win32" ? ["SetThreadGroupAffinity", "SetThreadPriority"] : ["sched_setaffinity", "setpriority"]

const check = (errno: number, what: string, syscall: string): void => {
  if (errno === 0) return
  const { code, description } = describeResult(errno)
  const cause = Object.assign(new Error(description), { code, errno, syscall })
  throw new ThreadError({ reason: "Refused", detail: `The OS refused ${what}: ${description} (${code})`, cause })
}

/** Much of an ended thread's memory is freed only about ten seconds later. */
const TRIM_MILLIS = 12_000

let isTrimDue = false

/** glibc keeps what a thread has freed, for a thread that may never come. That was 10 to 40 MiB after one had built an index. */
const trimSoon = (addon: Addon): void => {
  if (isTrimDue) return
  isTrimDue = true
  const trim = () => {
    isTrimDue = false
    addon.trimMalloc()
  }
  neutralContext().runInAsyncScope(() => setTimeout(trim, TRIM_MILLIS).unref())
}

export const makeOsThreads = (addon: Addon): OsThreads => {
  const id = () => (addon.features.threadIds ? addon.threadId() : undefined)

  const setPriority: OsThreads["setPriority"] = ({ level, name }, threadId) => {
    const result = addon.setThreadPriority(level, threadId)
    if (result !== 0 && describeResult(result).code !== "ESRCH") check(result, `the priority "${name}"`, SET_PRIORITY)
  }

  return {
    setsPriority: addon.features.scheduling,
    setsAffinity: addon.features.scheduling,
    attachesMappings: addon.features.mappedFiles,
    id,
    schedulerId: id,
    setPriority,
    setName: (name) => addon.setThreadName(name ?? ""),
    noteChild: (pid, isLive) => addon.noteChild(pid, isLive),
    onEnded: () => trimSoon(addon),
    exitNow: (code) => addon.exitNow(code),
    apply({ affinity, priority }) {
      if (affinity !== undefined) check(addon.setThreadAffinity(...affinity), `the affinity ${affinity}`, SET_AFFINITY)
      // Without the feature, the parent has refused the priority or warned of it.
      if (priority !== undefined && addon.features.scheduling) setPriority(priority)
    }
  }
}
