import type { Call, Caller } from "./Call.js"

const MAX_NAMES = 5

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`

/** Counts the work that closing a pool has cancelled, for one warning. */
export class Dropped {
  private unstarted = 0
  private underWay = 0
  /** The parts of a `map` are one call. */
  private readonly callers = new Set<Caller>()
  private readonly names = new Set<string>()
  /** The `drainTimeout`, if it ran out. */
  timeoutMillis: number | undefined = undefined

  /** Call once it has been cancelled. */
  add(call: Call): void {
    this.names.add(`"${call.task.name}"`)
    if (!call.isScheduled) this.callers.add(call.caller)
    else if (call.exit === undefined) this.underWay++
    else this.unstarted++
  }

  get warning(): string | undefined {
    const { callers, names, timeoutMillis, underWay, unstarted } = this
    if (names.size === 0) return undefined

    const parts = [
      unstarted > 0 && `dropped ${counted(unstarted, "scheduled task")} that had not started`,
      underWay > 0 && `cancelled ${counted(underWay, "scheduled task")} under way`,
      callers.size > 0 && `failed ${counted(callers.size, "call")} with Closed`
    ]
    const tasks = [...names].slice(0, MAX_NAMES).join(", ") + (names.size > MAX_NAMES ? " and others" : "")
    const advice =
      timeoutMillis === undefined
        ? 'To let all work finish, give it `closeMode: "drain"` and a `drainTimeout`'
        : `Its \`drainTimeout\` of ${timeoutMillis} ms ran out. Raise that, or if a task runs until it is cancelled, give the pool \`closeMode: "cancel"\``
    return `Closing a Threadpool ${parts.filter(Boolean).join(", and ")} (${tasks}). ${advice}`
  }
}
