import { readlinkSync } from "node:fs"
import { readKernelFile } from "./procfs.js"

const isGone = (pid: number): boolean => {
  try {
    // The signal 0 is not sent: it only asks whether the process exists.
    process.kill(pid, 0)
    return false
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH"
  }
}

/** A procfs that was mounted in another PID namespace has other processes under the same ids. */
const hasOwnProcfs = (): boolean => {
  try {
    return readlinkSync("/proc/self") === String(process.pid)
  } catch {
    return false
  }
}

/** The state is that of the first thread, which may end before the others. */
const isZombie = (pid: number): boolean => {
  const status = readKernelFile(`/proc/${pid}/status`)
  return /^State:\s+Z/m.test(status) && /^Threads:\s+1$/m.test(status) && hasOwnProcfs()
}

/** True only if the process is known to have ended. One that its parent has not collected still takes signals. */
export const hasExited = (pid: number): boolean => isGone(pid) || (process.platform === "linux" && isZombie(pid))
