import * as Effect from "effect/Effect"
import type { Call, Caller } from "./Call.js"
import { Tally } from "./Tally.js"

const MAX_NAMES = 5

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`

/** Counts the work that closing a pool has cancelled, for one line of the log. */
export class Dropped {
  private unstarted = 0
  private underWay = 0
  /** The parts of a `map` are one call. */
  private readonly callers = new Set<Caller>()
  private readonly names = new Set<string>()
  private readonly failures = new Tally()
  /** The `drainTimeout`, if it ran out. */
  timeoutMillis: number | undefined = undefined

  constructor(private readonly isLease: boolean) {}

  /** Call once it has been cancelled. */
  add(call: Call): void {
    call.closingFailures = this.failures
    this.names.add(`"${call.task.name}"`)
    if (!call.isScheduled) this.callers.add(call.caller)
    else if (call.exit === undefined) this.underWay++
    else this.unstarted++
  }

  /** It is an error if a task did more than stop. */
  get warning(): Effect.Effect<void> {
    const { callers, failures, names, timeoutMillis, underWay, unstarted } = this
    if (names.size === 0) return Effect.void

    const parts = [
      unstarted > 0 && `dropped ${counted(unstarted, "scheduled task")} that had not started`,
      underWay > 0 && `cancelled ${counted(underWay, "scheduled task")} under way`,
      callers.size > 0 && `failed ${counted(callers.size, "call")} with Closed`
    ]
    const tasks = [...names].slice(0, MAX_NAMES).join(", ") + (names.size > MAX_NAMES ? " and others" : "")
    const advice = this.isLease
      ? "Wait for a lease's calls before its Scope ends"
      : timeoutMillis === undefined
        ? 'To let all work finish, give it `closeMode: "drain"` and a `drainTimeout`'
        : `Its \`drainTimeout\` of ${timeoutMillis} ms ran out. Raise that, or if a task runs until it is cancelled, give the pool \`closeMode: "cancel"\``
    const done = `Closing a ${this.isLease ? "lease" : "Threadpool"} ${parts.filter(Boolean).join(", and ")} (${tasks})`
    if (failures.cause === undefined) return Effect.logWarning(`${done}. ${advice}`)

    const failed = `${counted(failures.count, "task")} then failed, or did not stop within the \`gracePeriod\``
    return Effect.logError(`${done}. ${failed}. ${advice}`, failures.cause)
  }
}
