/**
 * Decides who pays for an uncaught error, or a call of `process.exit`, on a thread.
 *
 * | The code belongs to   | With no other job on the thread | With others                            |
 * | --------------------- | ------------------------------- | -------------------------------------- |
 * | a job under way       | The thread dies, and fails it   | It fails, and the thread is retired    |
 * | a job that has ended  | It is logged. An exit is let be | It is logged, and the thread retired   |
 * | no job that is known  | The thread dies, and fails all                                           |
 *
 * An exception may leave a module's state half changed, so it always ends the thread. A rejection that was left does not.
 * It may also have been thrown through a callback that another job waits for, so the others have a limited time.
 */
import { ThreadError } from "../../../PalError.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { messageOf } from "../base/check.js"
import { MAX_STRANDED_MILLIS } from "../base/limits.js"
import { errorLog } from "../transport/wireRequests.js"
import type { Life } from "./Life.js"
import type { Parent } from "./Parent.js"
import type { RunningJob } from "./RunningJob.js"
import type { RunningSet } from "./RunningSet.js"

export interface Fault {
  readonly kind: "exception" | "rejection" | "exit"
  /** What was thrown, or the exit code. */
  readonly value: unknown
  /** The job whose code it was. */
  readonly owner: RunningJob | undefined
  /** False while the end of the thread would harm the process. */
  readonly mayDie: boolean
}

export interface FaultHost {
  readonly running: RunningSet
  readonly parent: Parent
  readonly driver: Driver
  readonly name: string
  readonly life: Life
}

const errorOf = ({ kind, value }: Fault, worker: string, task?: string): ThreadError => {
  const [reason, exitCode, cause, what] =
    kind === "exit"
      ? (["Exited", value as number, undefined, `was told to exit with code ${value}`] as const)
      : (["UncaughtError", 1, value, `threw: ${messageOf(value)}`] as const)
  return new ThreadError({ reason, exitCode, cause, task, detail: `${worker} ${what}` })
}

/** False if the thread is to die of the fault, as it would without us. */
export const containFault = (host: FaultHost, fault: Fault): boolean => {
  const { kind, owner, value } = fault
  const { parent, running } = host
  const isLeftover = owner?.hasEnded === true
  const culprits = owner === undefined ? running.list() : isLeftover ? [] : [owner]
  if (fault.mayDie && culprits.length === running.total && (!isLeftover || kind === "exit")) return false

  if (!isLeftover || kind !== "rejection") host.life.retire()
  const fail = (jobs: ReadonlyArray<RunningJob>) => {
    for (const job of jobs) job.abort({ kind: "Refuse", value: errorOf(fault, host.name, job.address.name) })
  }
  fail(culprits)
  if (kind !== "rejection") host.driver.timer(MAX_STRANDED_MILLIS, () => fail(running.list()))
  if (culprits.length > 0) return true

  const who = owner === undefined ? "Code outside any task" : `Code that task "${owner.address.name}" left behind`
  const what = { exception: "threw", rejection: "rejected a promise that nothing handles", exit: "tried to exit" }[kind]
  parent.ask(0, errorLog(`${who} ${what}`, { kind: "Die", value: kind === "exit" ? errorOf(fault, host.name) : value }))
  return true
}
