/** An event, and waits for several. */
import { checkInteger, invalid } from "../base/check.js"
import { MAX_WAITED_EVENTS } from "../base/limits.js"
import { Obj } from "./layout.js"
import { Mode, Signal } from "./rules.js"
import { SyncObject } from "./SyncObject.js"
import { checkMillis } from "./Waits.js"

/** The method by which a thread gives a new event, for one wait, that is set once the thread has ended. */
export const AS_EVENT: unique symbol = Symbol("asEvent")

/** The flavour of an event from which a wait takes nothing. */
export const RESETS_MANUALLY = 1

/** With `made`, a thread is accepted too, and the event that is made for it is added there. */
export const checkEvents = (operation: string, list: unknown, made?: Array<EventObject>): Array<EventObject> => {
  if (!Array.isArray(list)) throw invalid(operation, "events", "an array", list)
  checkInteger(operation, "the number of events", list.length, 1, MAX_WAITED_EVENTS)
  const events = Array.from(list, (item) =>
    made !== undefined && item?.[AS_EVENT] ? made[made.push(item[AS_EVENT]()) - 1] : item
  )
  for (const [index, event] of events.entries()) {
    const refuse = (expected: string) => invalid(operation, `events[${index}]`, expected, event)
    if (!(event instanceof EventObject)) throw refuse("an Event or a Thread")
    if (event.waits.memory !== events[0].waits.memory) throw refuse("from the same layer as the first")
    if (list.indexOf(list[index]) < index || events.findIndex(({ id }) => id === event.id) < index)
      throw refuse("different from those before it")
  }
  return events
}

export const nameOf = (events: ReadonlyArray<EventObject>, mode: number): string =>
  events.length === 1 ? events[0].name : `${mode === Mode.All ? "all" : "any"} of ${events.length} events`

export class EventObject extends SyncObject {
  static blockFor(operation: string, list: unknown, mode: number, timeout: unknown): number {
    const events = checkEvents(operation, list)
    const timeoutMillis = checkMillis(operation, timeout)
    const [first] = events
    const wait = first.waits.begin(events, mode, timeoutMillis > 0)
    first.waits.block(wait, nameOf(events, mode), timeoutMillis)
    first.keep(wait, timeoutMillis, nameOf(events, mode))
    return wait.index
  }

  setSync(): void {
    this.note("sets")
    this.waits.queues.update(this, Obj.State, (state) => state | Signal.Set)
  }

  resetSync(): void {
    this.note("resets")
    this.waits.queues.update(this, Obj.Count, (resets) => (resets + 1) | 0)
    this.waits.queues.update(this, Obj.State, (state) => state & ~Signal.Set)
  }

  pulseSync(): void {
    this.note("pulses")
    this.waits.queues.update(this, Obj.State, (state) => state | Signal.Set | Signal.Pulse)
  }

  waitSync(timeoutMillis?: number): void {
    EventObject.blockFor("Event.waitSync", [this], Mode.Any, timeoutMillis)
  }
}
