/** What each kind of object does when it is waited for. All of it runs inside a transaction, so it is sequential. */

import { assert } from "../base/invariant.js"
import { ABANDONED, FROZEN, heldBy, holderOf } from "./LockWord.js"
import { Kind, Obj } from "./layout.js"
import type { Transactions } from "./Transactions.js"

/** What a wait asks for. */
export const Mode = { Any: 0, All: 1, Read: 2, Write: 3, Open: 4, Call: 5, Barrier: 6, Close: 7 } as const

/** What a wait was given, which says how to give it back. */
export const Receipt = { None: 0, Taken: 1, Abandoned: 2, Pulsed: 3 } as const

/** Why it is given back: it was never used, its use went well or badly, or its holder is gone. */
export type Ending = "unused" | "succeeded" | "failed" | "abandoned"

export interface Rule {
  /** Whether the link stays until it is given back, so that a dead thread's holds can be found. */
  readonly keepsLink: boolean
  /** False refuses the wait outright. */
  enter?(transactions: Transactions, object: number, mode: number): boolean
  /** Undoes `enter`, for a wait that gives up. */
  leave?(transactions: Transactions, object: number, mode: number): void
  isReady(transactions: Transactions, object: number, mode: number): boolean
  /** Whether a wait may be served while an earlier one cannot be. */
  allowsPassing(transactions: Transactions, object: number): boolean
  /** Gives a receipt. */
  take(transactions: Transactions, object: number, mode: number, row: number): number
  giveBack(transactions: Transactions, object: number, mode: number, receipt: number, ending: Ending): void
  /** Runs once all that can be served has been. */
  settle?(transactions: Transactions, object: number): void
}

const change = (transactions: Transactions, cell: number, on: number, off: number): void =>
  transactions.set(cell, (transactions.get(cell) & ~off) | on)

const add = (transactions: Transactions, cell: number, count: number): void =>
  transactions.set(cell, transactions.get(cell) + count)

/** The news of a dead holder must reach someone who runs. */
const staysAbandoned = (receipt: number, ending: Ending): boolean =>
  ending === "abandoned" || (ending === "unused" && receipt === Receipt.Abandoned)

const mutex: Rule = {
  keepsLink: false,
  isReady: (transactions, object) => holderOf(transactions.get(object + Obj.Lock)) === 0,
  allowsPassing: () => false,
  take(transactions, object, _mode, row) {
    const word = transactions.get(object + Obj.Lock)
    transactions.set(object + Obj.Lock, heldBy(word, row))
    return (word & ABANDONED) === 0 ? Receipt.Taken : Receipt.Abandoned
  },
  giveBack(transactions, object, _mode, receipt, ending) {
    const free = heldBy(transactions.get(object + Obj.Lock), 0)
    transactions.set(object + Obj.Lock, staysAbandoned(receipt, ending) ? free | ABANDONED : free)
  },
  settle(transactions, object) {
    if (transactions.get(object + Obj.First) === 0) change(transactions, object + Obj.Lock, 0, FROZEN)
  }
}

/** `Count` is the number of readers, or -1 for a writer. `State` is 1 from a writer's death until the next writer. */
const rwLock: Rule = {
  keepsLink: true,
  isReady(transactions, object, mode) {
    const count = transactions.get(object + Obj.Count)
    return mode === Mode.Read ? count >= 0 : count === 0
  },
  allowsPassing: () => false,
  take(transactions, object, mode) {
    const abandoned = transactions.get(object + Obj.State) === 1
    add(transactions, object + Obj.Count, mode === Mode.Read ? 1 : -1)
    if (mode === Mode.Write) transactions.set(object + Obj.State, 0)
    return abandoned ? Receipt.Abandoned : Receipt.Taken
  },
  giveBack(transactions, object, mode, receipt, ending) {
    const count = transactions.get(object + Obj.Count)
    assert(mode === Mode.Read ? count > 0 : count === -1, "a lock has readers or one writer, and only they release it")
    transactions.set(object + Obj.Count, mode === Mode.Read ? count - 1 : 0)
    if (mode === Mode.Write && staysAbandoned(receipt, ending)) transactions.set(object + Obj.State, 1)
  }
}

/** The `State` of an event. A condition variable or a cell is an event that is only ever pulsed. */
export const Signal = { Set: 1, Manual: 2, Pulse: 4 } as const

/** The `State` that wakes one of those who wait now, or all of them. */
export const pulse = (whom: "one" | "all"): number => Signal.Set | Signal.Pulse | (whom === "all" ? Signal.Manual : 0)

const isSet = (transactions: Transactions, object: number): boolean =>
  (transactions.get(object + Obj.State) & Signal.Set) !== 0

const signal: Rule = {
  keepsLink: false,
  isReady: isSet,
  allowsPassing: isSet,
  take(transactions, object) {
    const state = transactions.get(object + Obj.State)
    if ((state & Signal.Manual) !== 0) return Receipt.None
    transactions.set(object + Obj.State, state & ~Signal.Set)
    return (state & Signal.Pulse) === 0 ? Receipt.Taken : Receipt.Pulsed
  },
  giveBack(transactions, object, _mode, receipt) {
    if (isSet(transactions, object)) return
    transactions.set(object + Obj.State, receipt === Receipt.Pulsed ? Signal.Set | Signal.Pulse : Signal.Set)
  },
  settle(transactions, object) {
    if ((transactions.get(object + Obj.State) & Signal.Pulse) !== 0)
      change(transactions, object + Obj.State, 0, Signal.Set | Signal.Pulse)
  }
}

/** The `State` of a gate. Its `Count` is the number of running calls. */
export const GateState = { Open: 1, Opening: 2, Barrier: 4, Closing: 8, Faulted: 16 } as const

const GATE_FLAGS: Readonly<Record<number, number>> = {
  [Mode.Open]: GateState.Opening,
  [Mode.Call]: 0,
  [Mode.Barrier]: GateState.Barrier,
  [Mode.Close]: GateState.Closing
}

const gate: Rule = {
  keepsLink: true,
  enter(transactions, object, mode) {
    const state = transactions.get(object + Obj.State)
    const allowed =
      mode === Mode.Close
        ? (state & (GateState.Open | GateState.Closing)) === GateState.Open
        : state === (mode === Mode.Open ? 0 : GateState.Open)
    if (allowed) transactions.set(object + Obj.State, state | GATE_FLAGS[mode])
    return allowed
  },
  leave: (transactions, object, mode) => change(transactions, object + Obj.State, 0, GATE_FLAGS[mode]),
  isReady(transactions, object, mode) {
    if (mode === Mode.Open || mode === Mode.Call) return true
    const behindBarrier = mode === Mode.Close && (transactions.get(object + Obj.State) & GateState.Barrier) !== 0
    return transactions.get(object + Obj.Count) === 0 && !behindBarrier
  },
  allowsPassing: () => true,
  take(transactions, object, mode) {
    if (mode === Mode.Call) add(transactions, object + Obj.Count, 1)
    return Receipt.Taken
  },
  giveBack(transactions, object, mode, _receipt, ending) {
    if (mode === Mode.Call) return add(transactions, object + Obj.Count, -1)
    const opens = mode === Mode.Open && ending === "succeeded"
    // A close whose thread was killed has not cleaned up, so it is left for another.
    const closes = mode === Mode.Close && (ending === "succeeded" || ending === "failed")
    change(
      transactions,
      object + Obj.State,
      opens ? GateState.Open : 0,
      GATE_FLAGS[mode] | (closes ? GateState.Open : 0)
    )
  }
}

export const RULES: Readonly<Record<number, Rule>> = {
  [Kind.Mutex]: mutex,
  [Kind.RwLock]: rwLock,
  [Kind.Signal]: signal,
  [Kind.Gate]: gate
}
