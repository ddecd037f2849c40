import { getPriority } from "node:os"
import { expect, it } from "vitest"
import { start } from "../../../test-support/process.js"
// A test cannot make the OS reuse a dead thread's id, so it gives the backend another process's.
import { osThreads } from "../build/internal/osThreads.js"

it("a priority never reaches a process that has a dead thread's id", () => {
  const { pid } = start("sleep", ["60"]).child
  const before = getPriority(pid)
  osThreads.setPriority({ level: 0, name: "idle" }, pid)
  expect(getPriority(pid)).toBe(before)
})
