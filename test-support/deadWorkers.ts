// A reporter. When a signal ends one of its workers, Vitest says only "Channel closed". This adds the signal and the tests.
import { subscribe } from "node:diagnostics_channel"

/** For each file under way, the test that it last reported. */
const running = new Map()

subscribe("child_process", ({ process: child }) =>
  child.once("exit", (_code, signal) => {
    // Vitest has then ended it itself.
    if (signal === null || child.killed) return
    const tests = [...running].map(([file, name]) => `\n  ${file}: ${name}`)
    console.error(`A worker died of ${signal}, at or soon after one of these:${tests.join("")}`)
  })
)

export const deadWorkers = {
  onTestModuleQueued: ({ moduleId }) => void running.set(moduleId, "its imports"),
  onTestCaseReady: ({ fullName, module }) => void running.set(module.moduleId, fullName),
  onTestModuleEnd: ({ moduleId }) => void running.delete(moduleId)
}
