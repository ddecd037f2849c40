/** An event, and waits for several. */
import { checkInteger, invalid } from "../check.js"
import { effectModule } from "../effectBridge.js"
import { MAX_WAITED_EVENTS } from "../limits.js"
import { Obj } from "./layout.js"
import { Mode, Signal } from "./rules.js"
import { type AnyEffect, millisOf, SyncObject } from "./SyncObject.js"
import { checkMillis } from "./Waits.js"

/** The method by which a thread gives an event that is set once it has ended. */
export const AS_EVENT: unique symbol = Symbol("asEvent")

const checkEvents = (operation: string, list: unknown): Array<EventObject> => {
  if (!Array.isArray(list)) throw invalid(operation, "events", "an array", list)
  checkInteger(operation, "the number of events", list.length, 1, MAX_WAITED_EVENTS)
  const events = Array.from(list, (item) => item?.[AS_EVENT]?.() ?? item)
  for (const [index, event] of events.entries()) {
    const refuse = (expected: string) => invalid(operation, `events[${index}]`, expected, event)
    if (!(event instanceof EventObject)) throw refuse("an Event or a Thread")
    if (event.waits.memory !== events[0].waits.memory) throw refuse("from the same layer as the first")
    if (events.findIndex(({ id }) => id === event.id) < index) throw refuse("different from those before it")
  }
  return events
}

const nameOf = (events: ReadonlyArray<EventObject>, mode: number): string =>
  events.length === 1 ? events[0].name : `${mode === Mode.All ? "all" : "any"} of ${events.length} events`

export class EventObject extends SyncObject {
  /** Gives the index of the event that decided it. */
  static waitFor(operation: string, list: unknown, mode: number, timeout: unknown): AnyEffect {
    const { Effect, suspend } = effectModule()
    return suspend(() => {
      const events = checkEvents(operation, list)
      const timeoutMillis = millisOf(operation, timeout)
      const [first] = events
      return first.masked((_, restore) => {
        const wait = first.waits.begin(events, mode, timeoutMillis > 0)
        return first.after(wait, timeoutMillis, restore, () => {
          first.keep(wait, timeoutMillis, nameOf(events, mode))
          return Effect.succeed(wait.index)
        })
      })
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
    return this.act(() => (this.waits.kernel.read(this, Obj.State) & Signal.Set) !== 0)
  }

  get wait(): AnyEffect {
    return this.waitWithin(undefined)
  }

  waitWithin(timeout: unknown): AnyEffect {
    return effectModule().Effect.asVoid(EventObject.waitFor("Event.wait", [this], Mode.Any, timeout))
  }

  setSync(): void {
    this.waits.kernel.update(this, Obj.State, (state) => state | Signal.Set)
  }

  resetSync(): void {
    this.waits.kernel.update(this, Obj.State, (state) => state & ~Signal.Set)
  }

  pulseSync(): void {
    this.waits.kernel.update(this, Obj.State, (state) => state | Signal.Set | Signal.Pulse)
  }

  waitSync(timeoutMillis?: number): void {
    EventObject.blockFor("Event.waitSync", [this], Mode.Any, timeoutMillis)
  }
}
