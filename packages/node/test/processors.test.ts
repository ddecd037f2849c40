import { expect, it } from "vitest"
import { folderWith, projectWith, start } from "../../../test-support/process.js"
// A test cannot give itself a quota, so the files that the kernel would show are laid out in a folder.
import { cgroupQuota } from "../build/internal/processors.js"

it.each([
  ["no cgroup", {}, Number.POSITIVE_INFINITY],
  ["no quota", { "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "max 100000\n" }, Number.POSITIVE_INFINITY],
  [
    "a tighter parent",
    {
      "proc/self/cgroup": "0::/a/b\n",
      "sys/fs/cgroup/a/cpu.max": "150000 100000\n",
      "sys/fs/cgroup/a/b/cpu.max": "400000 100000\n"
    },
    1.5
  ],
  [
    "version 1 in a container",
    {
      "proc/self/cgroup": "5:memory:/x\n4:cpu,cpuacct:/docker/abc\n",
      "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "300000\n",
      "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n"
    },
    3
  ]
])("the cgroup quota with %s", (_, files, quota) => {
  expect(cgroupQuota(folderWith(files))).toBe(quota)
})

it("the default maximum follows the process's affinity", async () => {
  const cwd = projectWith({
    "main.js": `
      import { ExecutionEngine } from "@effect-pal/core/ExecutionEngine"
      import * as NodePal from "@effect-pal/node/NodePal"
      import * as Effect from "effect/Effect"
      const info = Effect.provide(Effect.flatMap(ExecutionEngine, (engine) => engine.info), NodePal.layer())
      console.log((await Effect.runPromise(info)).maxThreads)`
  })
  expect((await start("taskset", ["-c", "0", process.execPath, "main.js"], { cwd }).ended).stdout).toBe("1\n")
})
