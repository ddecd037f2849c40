/** Counts the processors that this process may use. Node 20 knows of affinity, but not of cgroup quotas. */
import { availableParallelism } from "node:os"
import { posix } from "node:path"
import { readKernelFile } from "./procfs.js"

/** Infinite where there is no quota: the files then say "max" or -1, or are missing. */
const quotaAt = (folder: string, unified: boolean): number => {
  const [quota, period] = unified
    ? readKernelFile(`${folder}/cpu.max`).split(" ")
    : [readKernelFile(`${folder}/cpu.cfs_quota_us`), readKernelFile(`${folder}/cpu.cfs_period_us`)]
  const processors = Number(quota) / Number(period)
  return processors > 0 ? processors : Number.POSITIVE_INFINITY
}

/** The tightest quota from the process's cgroup up to the root, in either cgroup version. */
export const cgroupQuota = (root: string): number => {
  let tightest = Number.POSITIVE_INFINITY
  for (const line of readKernelFile(`${root}/proc/self/cgroup`).split("\n")) {
    const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? []
    if (path === undefined || (controllers !== "" && !controllers.split(",").includes("cpu"))) continue
    // In a container the mount may show only the process's own group, which is then at the top.
    for (let group = path; ; group = posix.dirname(group)) {
      tightest = Math.min(
        tightest,
        quotaAt(posix.join(`${root}/sys/fs/cgroup`, controllers, group), controllers === "")
      )
      if (group === "/") break
    }
  }
  return tightest
}

export const processors = (): number =>
  Math.min(availableParallelism(), process.platform === "linux" ? Math.ceil(cgroupQuota("")) : Number.POSITIVE_INFINITY)
