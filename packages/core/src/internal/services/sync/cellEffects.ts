/** The members of an AtomicCell or a Counter that are Effects. */
import * as Effect from "effect/Effect"
import { settleRaces } from "#twin/races.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { CellObject, Value } from "../../mechanisms/sync/CellObject.js"
import type { Members } from "../../mechanisms/worker/seam.js"
import {
  type AnyEffect,
  act,
  afterWait,
  masked,
  millisOf,
  type TimeoutOption,
  unlessInterrupted
} from "./operations.js"

/** Sleeps while the cell is, or is not, `target`; or only `once`. Gives the value that ended it. */
const sleepWhile = (
  cell: CellObject,
  target: Value,
  whileEqual: boolean,
  once: boolean,
  options: TimeoutOption,
  origin = watchedOrigin()
): AnyEffect =>
  masked(cell, (fiber, restore) => {
    const { driver } = cell.waits.thread
    const value = cell.check(target)
    const timeoutMillis = millisOf(cell.type, options?.timeout)
    const endMillis = driver.now() + timeoutMillis

    const round = (): AnyEffect => {
      const wait = cell.queueIf(value, whileEqual)
      if (typeof wait !== "object") return Effect.succeed(wait)

      const keep = () => {
        cell.keep(wait, timeoutMillis)
        return once ? Effect.void : round()
      }
      return afterWait(cell, wait, endMillis - driver.now(), origin, restore, () =>
        unlessInterrupted(settleRaces(fiber, driver), restore, () => wait.giveBack("unused"), keep)
      )
    }
    return round()
  })

export const cellEffects: Members<"cell"> = {
  get get() {
    return act(this, () => this.getSync())
  },
  get wakeOne() {
    return act(this, () => this.wakeOneSync())
  },
  get wakeAll() {
    return act(this, () => this.wakeAllSync())
  },
  set(value: Value) {
    return act(this, () => this.setSync(value))
  },
  add(amount: Value) {
    return act(this, () => this.addSync(amount))
  },
  compareAndSet(expected: Value, value: Value) {
    return act(this, () => this.compareAndSetSync(expected, value))
  },
  getAndUpdate(update: (value: Value) => Value) {
    return act(this, () => this.getAndUpdateSync(update))
  },
  addUpTo(amount: Value, ceiling: Value) {
    return act(this, () => this.addUpToSync(amount, ceiling))
  },
  setAndWake(value: Value) {
    return act(this, () => this.setAndWakeSync(value))
  },
  wait(expected: Value, options: TimeoutOption) {
    return Effect.asVoid(sleepWhile(this, expected, true, true, options))
  },
  waitFor(value: Value, options: TimeoutOption) {
    return Effect.asVoid(sleepWhile(this, value, false, false, options))
  },
  waitForOther(value: Value, options: TimeoutOption) {
    return sleepWhile(this, value, true, false, options)
  }
}
