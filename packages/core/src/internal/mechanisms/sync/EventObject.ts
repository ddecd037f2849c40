/** An event, and waits for several. */
import { checkInteger, invalid } from "../base/check.js"
import { MAX_WAITED_EVENTS } from "../base/limits.js"
import { disposeAll } from "../memory/Handle.js"
import { effectModule } from "../worker/effectBridge.js"
import { Obj } from "./layout.js"
import { Mode, Signal } from "./rules.js"
import { type AnyEffect, millisOf, SyncObject } from "./SyncObject.js"
import { checkMillis } from "./Waits.js"

/** The method by which a thread gives a new event, for one wait, that is set once the thread has ended. */
export const AS_EVENT: unique symbol = Symbol("asEvent")

const checkEvents = (operation: string, list: unknown, made?: Array<EventObject>): Array<EventObject> => {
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

const nameOf = (events: ReadonlyArray<EventObject>, mode: number): string =>
  events.length === 1 ? events[0].name : `${mode === Mode.All ? "all" : "any"} of ${events.length} events`

export class EventObject extends SyncObject {
  /** For a wait for any, gives the index of the event that decided it. */
  static waitFor(operation: string, list: unknown, mode: number, timeout: unknown): AnyEffect {
    const { Effect, suspend } = effectModule()
    return Effect.suspend(() => {
      const made: Array<EventObject> = []
      const wait = suspend(() => {
        const events = checkEvents(operation, list, made)
        return events[0].waitAmong(events, mode, millisOf(operation, timeout))
      })
      if (!Array.isArray(list) || list.every((item) => item instanceof EventObject)) return wait
      return Effect.ensuring(
        wait,
        Effect.sync(() => disposeAll(made))
      )
    })
  }

  static blockFor(operation: string, list: unknown, mode: number, timeout: unknown): number {
    const events = checkEvents(operation, list)
    const timeoutMillis = checkMillis(operation, timeout)
    const [first] = events
    const wait = first.waits.begin(events, mode, timeoutMillis > 0)
    first.waits.block(wait, nameOf(events, mode), timeoutMillis)
    first.keep(wait, timeoutMillis, nameOf(events, mode))
    return wait.index
  }

  get set(): AnyEffect {
    return this.act(() => this.setSync())
  }

  get reset(): AnyEffect {
    return this.act(() => this.resetSync())
  }

  get pulse(): AnyEffect {
    return this.act(() => this.pulseSync())
  }

  get isSet(): AnyEffect {
    return this.act(() => (this.waits.queues.read(this, Obj.State) & Signal.Set) !== 0)
  }

  get wait(): AnyEffect {
    return this.waitWithin(undefined)
  }

  waitWithin(timeout: unknown): AnyEffect {
    return EventObject.waitFor("Event.wait", [this], Mode.All, timeout)
  }

  setSync(): void {
    this.waits.queues.update(this, Obj.State, (state) => state | Signal.Set)
  }

  resetSync(): void {
    this.waits.queues.update(this, Obj.Count, (resets) => (resets + 1) | 0)
    this.waits.queues.update(this, Obj.State, (state) => state & ~Signal.Set)
  }

  pulseSync(): void {
    this.waits.queues.update(this, Obj.State, (state) => state | Signal.Set | Signal.Pulse)
  }

  waitSync(timeoutMillis?: number): void {
    EventObject.blockFor("Event.waitSync", [this], Mode.Any, timeoutMillis)
  }

  private waitAmong(events: ReadonlyArray<EventObject>, mode: number, timeoutMillis: number): AnyEffect {
    return this.masked((_, restore) => {
      const wait = this.waits.begin(events, mode, timeoutMillis > 0)
      return this.after(wait, timeoutMillis, restore, () => {
        this.keep(wait, timeoutMillis, nameOf(events, mode))
        return effectModule().Effect.succeed(mode === Mode.Any ? wait.index : undefined)
      })
    })
  }
}
