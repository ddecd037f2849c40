/**
 * An atomic integer of 32 or 64 bits, with a queue to sleep in. Its value is changed in place, outside any transaction.
 *
 * A thread checks that the cell is open and then changes it, and the record could be reused in between. So it pins the
 * record first, and a new cell never takes a record that any thread has pinned.
 */
import { Closed } from "../../../PalError.js"
import { checkFunction, checkInteger, invalid } from "../base/check.js"
import { Header, Kind, Obj, Seat, seatAt } from "./layout.js"
import { Mode, pulse } from "./rules.js"
import { SyncObject } from "./SyncObject.js"
import type { WaitQueues } from "./WaitQueues.js"
import { checkMillis, type Wait } from "./Waits.js"

export type Value = number | bigint

/** Both widths, under the types of one. */
const atomics = Atomics as unknown as Record<
  "load" | "add" | "exchange" | "compareExchange",
  (array: unknown, index: number, ...values: Array<Value>) => Value
>

/** Its flavour is its width. Throws `InvalidArgument`. */
export const checkValue = (operation: string, bits: number, value: unknown): Value => {
  if (bits === 32) return checkInteger(operation, "the value", value, -(2 ** 31), 2 ** 31 - 1)
  if (Number.isSafeInteger(value)) return BigInt(value as number)
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) return value
  throw invalid(operation, "the value", "a safe integer or a bigint of 64 bits with its sign", value)
}

const isPinned = (words: Int32Array, record: number): boolean => {
  for (let row = Atomics.load(words, Header.LastPinner * 2); row > 0; row--) {
    if (Atomics.load(words, (seatAt(row) + Seat.Pinned) * 2) === record) return true
  }
  return false
}

/** A record for a new cell. */
export const createUnpinned = (queues: WaitQueues): { record: number; id: number } => {
  const passedOver = []
  try {
    for (;;) {
      const made = queues.create(Kind.Signal, 0)
      if (!isPinned(queues.transactions.words, made.record)) return made
      passedOver.push(made)
    }
  } finally {
    for (const made of passedOver) queues.close({ ...made, type: "" })
  }
}

/** Finishes the `setAndWake` that a thread was killed in, if it was. */
export const payWake = (queues: WaitQueues, row: number): void => {
  const { words } = queues.transactions
  const record = Atomics.load(words, (seatAt(row) + Seat.Pinned) * 2)
  const cell = { record, id: Atomics.load(words, (seatAt(row) + Seat.OwesWake) * 2), type: "" }
  try {
    if (cell.id !== 0) queues.update(cell, Obj.State, () => pulse("all"))
  } catch (error) {
    if (!(error instanceof Closed)) throw error
  }
  Atomics.store(words, (seatAt(row) + Seat.OwesWake) * 2, 0)
}

export class CellObject extends SyncObject {
  private readonly words = this.waits.queues.transactions.words
  private readonly array = this.flavour === 32 ? this.words : this.waits.queues.transactions.longs
  private readonly index = (this.record + Obj.Value) * (this.flavour === 32 ? 2 : 1)
  private readonly pinIndex = (seatAt(this.waits.thread.row) + Seat.Pinned) * 2

  getSync(): Value {
    const value = atomics.load(this.open(), this.index)
    this.note("reads", value)
    return value
  }

  setSync(value: Value): Value {
    const checked = this.check(value)
    this.note("sets", checked)
    return atomics.exchange(this.open(), this.index, checked)
  }

  addSync(amount: Value): Value {
    const checked = this.check(amount)
    this.note("adds to", checked)
    const old = atomics.add(this.open(), this.index, checked)
    return typeof old === "number" ? (old + (checked as number)) | 0 : BigInt.asIntN(64, old + (checked as bigint))
  }

  compareAndSetSync(expected: Value, value: Value): boolean {
    const [before, after] = [this.check(expected), this.check(value)]
    const isSet = atomics.compareExchange(this.open(), this.index, before, after) === before
    this.note(isSet ? "sets" : "fails to set", after)
    return isSet
  }

  getAndUpdateSync(update: (value: Value) => Value): Value {
    checkFunction("AtomicCell.getAndUpdate", "update", update)
    for (;;) {
      const old = this.getSync()
      if (this.compareAndSetSync(old, update(old))) return old
    }
  }

  addUpToSync(amount: Value, ceiling: Value): boolean {
    const [step, top] = [BigInt(this.check(amount)), BigInt(this.check(ceiling))]
    const fits = (sum: bigint) => sum <= top && BigInt.asIntN(this.flavour, sum) === sum
    const old = this.getAndUpdateSync((value) => {
      const sum = BigInt(value) + step
      return !fits(sum) ? value : this.flavour === 32 ? Number(sum) : sum
    })
    return fits(BigInt(old) + step)
  }

  setAndWakeSync(value: Value): Value {
    const checked = this.check(value)
    const array = this.open()
    const owesIndex = (seatAt(this.waits.thread.row) + Seat.OwesWake) * 2
    this.note("sets", checked)
    Atomics.store(this.words, owesIndex, this.id)
    const old = atomics.exchange(array, this.index, checked)
    this.wakeAllSync()
    Atomics.store(this.words, owesIndex, 0)
    return old
  }

  wakeOneSync(): void {
    this.note("wakes one waiter of")
    this.waits.queues.update(this, Obj.State, () => pulse("one"))
  }

  wakeAllSync(): void {
    this.note("wakes the waiters of")
    this.waits.queues.update(this, Obj.State, () => pulse("all"))
  }

  waitSync(expected: Value, timeoutMillis?: number): void {
    this.blockWhile(expected, true, true, timeoutMillis)
  }

  waitForSync(value: Value, timeoutMillis?: number): void {
    this.blockWhile(value, false, false, timeoutMillis)
  }

  waitForOtherSync(value: Value, timeoutMillis?: number): Value {
    return this.blockWhile(value, true, false, timeoutMillis)
  }

  check(value: unknown): Value {
    return checkValue(this.type, this.flavour, value)
  }

  /** Throws `Closed`. */
  private open(): unknown {
    const { record, words } = this
    if (words[this.pinIndex] !== record) {
      const { row } = this.waits.thread
      const at = Header.LastPinner * 2
      for (let last = Atomics.load(words, at); last < row; last = Atomics.load(words, at)) {
        Atomics.compareExchange(words, at, last, row)
      }
      Atomics.store(words, this.pinIndex, record)
    }
    if (this.waits.halted || Atomics.load(words, (record + Obj.Id) * 2) !== this.id)
      this.waits.queues.read(this, Obj.Id)
    return this.array
  }

  /** Queues and then looks again, so that a change and its wake-up cannot both be missed. */
  queueIf(value: Value, whileEqual: boolean): Wait | Value {
    let seen = this.getSync()
    if ((seen === value) !== whileEqual) return seen
    const wait = this.waits.begin([this], Mode.Any, true)
    seen = atomics.load(this.array, this.index)
    if ((seen === value) === whileEqual) return wait
    wait.giveBack("unused")
    return seen
  }

  private blockWhile(target: Value, whileEqual: boolean, once: boolean, timeout: unknown): Value {
    const { driver } = this.waits.thread
    const value = this.check(target)
    const timeoutMillis = checkMillis(this.type, timeout)
    const end = driver.now() + timeoutMillis
    for (;;) {
      const wait = this.queueIf(value, whileEqual)
      if (typeof wait !== "object") return wait
      this.waits.block(wait, this.name, end - driver.now())
      this.keep(wait, timeoutMillis)
      if (once) return value
    }
  }
}
