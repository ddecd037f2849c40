/** What Node itself can do for a thread. It can set a priority only on Linux, where each thread has a nice value. */
import { existsSync, readlinkSync } from "node:fs"
import * as os from "node:os"
import { messageOf } from "@effect-pal/core/backend/thread"
import { ThreadError } from "@effect-pal/core/PalError"
import type { OsThreads } from "./threads.js"

/** For each level, relative to the process's own. The addon has the same. */
const NICENESS = [19, 10, 5, 0, -5, -10, -20]

const setsPriority = process.platform === "linux"

/** Replacing the program is Node's one way to exit without joining threads. It came in 22.15, and not to Windows. */
const { execve } = (process.platform === "win32" ? {} : process) as {
  execve?: (file: string, args: Array<string>, env: object) => void
}

const schedulerId = (): number | undefined => {
  if (!setsPriority) return undefined
  try {
    const [processId, , threadId] = readlinkSync("/proc/thread-self").split("/").map(Number)
    // The /proc of another PID namespace gives ids that would name other threads here.
    return processId === process.pid ? threadId : undefined
  } catch {
    return undefined
  }
}

/** Linux takes a thread's id in place of a process's, and 0 for the calling thread. */
const setPriority: OsThreads["setPriority"] = ({ level, name }, id = 0) => {
  // A thread that dies at its heap limit cannot withdraw its id, which another process may have by now.
  if (id !== 0 && !existsSync(`/proc/self/task/${id}`)) return

  try {
    os.setPriority(id, Math.max(-20, Math.min(19, os.getPriority(process.pid) + NICENESS[level])))
  } catch (thrown) {
    const { code, errno } = (thrown as { info?: NodeJS.ErrnoException }).info ?? (thrown as NodeJS.ErrnoException)
    if (code === "ESRCH") return

    const cause = Object.assign(new Error(messageOf(thrown)), { code, errno, syscall: "setpriority" })
    throw new ThreadError({ reason: "Refused", detail: `The OS refused the priority "${name}" (${code})`, cause })
  }
}

export const osThreads: OsThreads = {
  setsPriority,
  setsAffinity: false,
  attachesMappings: false,
  id: () => undefined,
  schedulerId,
  setPriority,
  setName() {},
  exitNow: execve && ((code) => execve(process.execPath, ["node", "-e", `process.exit(${code})`], {})),
  apply({ priority }) {
    if (priority !== undefined && setsPriority) setPriority(priority)
  }
}
