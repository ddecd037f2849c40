/** A store that a case shares with its tasks, when they are simulated on its own thread. */
import { AsyncLocalStorage } from "node:async_hooks"
import * as Task from "@effect-pal/core/Task"

export const requestId: AsyncLocalStorage<string | undefined> = new AsyncLocalStorage()

export const readsRequestId: Task.Task<void, string | undefined> = Task.make(import.meta.url, "readsRequestId", () =>
  requestId.getStore()
)
