/** Follows each job of a thread into its callbacks. */
import { AsyncLocalStorage, AsyncResource } from "node:async_hooks"
import type { JobTracker, RunningJob } from "@effect-pal/core/backend/thread"
import { RUNTIME } from "./runtime.js"

/** Call it as the thread starts, when there is no store. */
export const makeTracker = (): JobTracker => {
  const storage = new AsyncLocalStorage<RunningJob>()
  const empty = new AsyncResource("effect-pal")
  const run: JobTracker["run"] = (job, body, ...args) => storage.run(job, body, ...args)
  const enter = (job: RunningJob, body: (job: RunningJob) => void) => {
    storage.enterWith(job)
    body(job)
  }

  // From Node 24 a context is a Map. `run` copies it twice, where entering an empty one copies nothing. Before that, a
  // store was a property of the resource, and would stay on it.
  const probe = {} as RunningJob
  const getStore = () => storage.getStore()
  const canEnter = (): boolean => {
    const resource = new AsyncResource("effect-pal")
    resource.runInAsyncScope(enter, undefined, probe, getStore)
    return resource.runInAsyncScope(getStore) !== probe
  }

  if (RUNTIME !== "Node" || !canEnter()) return { run, getStore }
  return { run, getStore, start: (job, body) => empty.runInAsyncScope(enter, undefined, job, body) }
}
