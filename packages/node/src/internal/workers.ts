/** A family's threads and child processes, which run the same entry. */
import type { ProcessBackend, ThreadBackend } from "@effect-pal/core/backend/thread"
import { childData } from "./childLaunch.js"
import { findEntry, findMainUrl, type Locate, type Program, type ThreadOptions } from "./entry.js"
import { IS_RESTRICTED } from "./permissions.js"
import { makeProcesses } from "./processes.js"
import { describeTerminal } from "./terminal.js"
import { inherited, makeThreads, type OsThreads } from "./threads.js"

/** What the parent has passed on, if effect-pal started this thread or this process. */
export const fromParent: Program | undefined = inherited ?? childData

export const makeWorkers = (
  ownEntry: () => URL,
  { io, needsAddon, worker }: ThreadOptions,
  os: OsThreads
): { readonly threads: ThreadBackend; readonly processes: ProcessBackend } => {
  let found: { readonly entry: URL; readonly mainUrl: string | undefined } | undefined
  const find = () => {
    const mainUrl = fromParent === undefined ? findMainUrl() : fromParent.mainUrl
    return { mainUrl, entry: findEntry(worker, ownEntry, mainUrl) }
  }
  const locate: Locate = () => {
    found ??= find()
    const { entry, mainUrl } = found
    const options = { io, needsAddon, worker: worker === undefined ? undefined : entry.href }
    const argv = [...process.argv]
    return { entry, program: { mainUrl, options, argv, terminal: describeTerminal(), isRestricted: IS_RESTRICTED } }
  }
  return { threads: makeThreads(locate, os), processes: makeProcesses(locate) }
}
