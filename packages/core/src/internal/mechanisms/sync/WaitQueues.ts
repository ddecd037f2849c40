/**
 * The wait queues of a heap's locks and events. Each method is atomic, and any thread may call it.
 *
 *   a wait:  queued ──sweep──▶ decided ──arrivals──▶ seen ──keep or giveBack──▶ gone
 *              └──withdraw──▶ gone
 *
 * 1. Whoever changes an object sweeps its queue, and hands it to the waits that can have it. So a wait for many events
 *    is decided in one step, a pulse reaches exactly those who wait, and nobody can barge in.
 * 2. A long sweep takes several transactions. Every other transaction first finishes it, so none sees it half done.
 * 3. A decided wait keeps a receipt for what it was given, until its thread keeps that or gives it back.
 * 4. Threads are woken after the commit. The waker may be killed first, so `reap` wakes them all.
 */
import { Closed } from "../../../PalError.js"
import { assert, IS_AUDITED } from "../base/invariant.js"
import { FROZEN, freeWord, freeze, holderOf } from "./LockWord.js"
import { Header, Kind, Link, Obj, RECORD_CELLS, RECORDS, Seat, seatAt } from "./layout.js"
import { Records } from "./Records.js"
import { type Ending, Mode, Receipt, RULES, type Rule } from "./rules.js"
import { Transactions } from "./Transactions.js"

/** A sweep goes on in the next transaction once this many cells are written. One more grant still fits the log. */
const SWEEP_CELLS = 256
const UNFINISHED = Symbol("unfinished")

/** An object, as a thread knows it. */
export interface Ref {
  readonly record: number
  readonly id: number
  /** What a `Closed` error calls it. */
  readonly type: string
}

/** In the low three bits. Above them is the index of the object that decided it. */
export const Outcome = { Queued: 0, Granted: 1, Abandoned: 2, Closed: 3, Busy: 4, Refused: 5 } as const

export interface Begun {
  /** 0 if no link is left to keep, give back or withdraw. */
  readonly lead: number
  readonly outcome: number
}

const modeOf = (status: number): number => status & 0xff
const receiptOf = (status: number): number => (status >> 8) & 0xff
const outcomeOf = (status: number): number => status >> 16

export class WaitQueues {
  readonly transactions: Transactions
  private readonly records: Records
  /** The rows that the running transaction has given news to. */
  private woken: Array<number> = []

  constructor(
    memory: SharedArrayBuffer,
    row: number,
    private readonly wake: (row: number) => void
  ) {
    this.transactions = new Transactions(memory, row)
    this.records = new Records(this.transactions)
  }

  /** A new object, which is closed if this thread ends. */
  create(kind: number, state: number): { record: number; id: number } {
    const { transactions } = this
    return this.run(() => {
      const record = this.records.take(kind)
      const id = (transactions.get(Header.LastId) % 0x7fffffff) + 1
      transactions.set(Header.LastId, id)
      transactions.set(record + Obj.Id, id)
      transactions.set(record + Obj.State, state)
      for (const field of [Obj.First, Obj.Last, Obj.Count]) transactions.set(record + field, 0)
      if (kind === Kind.Mutex) transactions.set(record + Obj.Lock, freeWord(id))
      return { record, id }
    })
  }

  /** Fails its waits. Doing so again does nothing. */
  close({ id, record }: Ref): void {
    this.run(() => this.isOpen(record, id) && this.closeRecord(record))
  }

  has({ id, record }: Ref): boolean {
    return this.run(() => this.isOpen(record, id))
  }

  /** Throws `Closed`, as do `update`, `countWaiters` and `begin`. */
  read(ref: Ref, field: number): number {
    return this.run(() => this.transactions.get(this.check(ref) + field))
  }

  update(ref: Ref, field: number, change: (value: number) => number): void {
    this.run(() => {
      const object = this.pin(this.check(ref))
      this.transactions.set(object + field, change(this.transactions.get(object + field)))
      this.sweep(object)
    })
  }

  countWaiters(ref: Ref): number {
    return this.run(() => this.records.chain(this.transactions.get(this.check(ref) + Obj.First), Link.Next).length)
  }

  /** Releases a mutex that this thread holds, unless it was closed. */
  unlock({ id, record }: Ref, ending: Ending): void {
    this.run(() => this.isOpen(record, id) && this.release(record, Mode.Any, Receipt.Taken, ending))
  }

  /** Sets a link aside for a later wait. It is the lead of a wait that was given nothing, so `reap` finds it. */
  reserve(ref: Ref): number {
    return this.run(() => {
      const [lead] = this.makeLinks([ref], Mode.Any)
      this.decide(lead, Outcome.Busy, 0)
      return lead
    })
  }

  /**
   * Starts a wait for objects of one kind. One that is not ready is `Busy` unless it `mayQueue`. One that is served at once
   * can be given back only if it `isRevocable`, or its rule keeps links. It uses up the `reserved` link, if there is one.
   */
  begin(refs: ReadonlyArray<Ref>, mode: number, mayQueue: boolean, isRevocable = false, reserved = 0): Begun {
    const { transactions } = this
    return this.run(() => {
      if (reserved !== 0) this.records.free(reserved)
      const objects = refs.map((ref) => this.pin(this.check(ref)))
      const [first] = objects
      const rule = this.ruleOf(first)
      if (rule.enter?.(transactions, first, mode) === false) return { lead: 0, outcome: Outcome.Refused }
      const mayServe = (object: number) =>
        transactions.get(object + Obj.First) === 0 || rule.allowsPassing(transactions, object)
      const index = this.choose(objects, mode, (object) => mayServe(object) && rule.isReady(transactions, object, mode))
      const links = (index < 0 ? mayQueue : rule.keepsLink || isRevocable) ? this.makeLinks(refs, mode) : []
      let outcome: number = mayQueue ? Outcome.Queued : Outcome.Busy
      if (index >= 0) outcome = this.take(objects, links, index, mode, transactions.row)
      else if (mayQueue) for (const [at, link] of links.entries()) this.records.enqueue(objects[at], link)
      else rule.leave?.(transactions, first, mode)
      rule.settle?.(transactions, first)
      return { lead: links[0] ?? 0, outcome }
    })
  }

  /** A hint that `arrivals` has something. A commit that is not applied yet is missed, but its wake-up follows. */
  get hasArrivals(): boolean {
    return Atomics.load(this.transactions.words, (seatAt(this.transactions.row) + Seat.Inbox) * 2) !== 0
  }

  /** This thread's waits that were decided since the last call, oldest first. */
  arrivals(): Array<Begun> {
    const { transactions } = this
    const inbox = seatAt(transactions.row) + Seat.Inbox
    return this.run(() => {
      const leads = this.records.chain(transactions.get(inbox), Link.Next)
      if (leads.length > 0) transactions.set(inbox, 0)
      return leads.reverse().map((lead) => ({ lead, outcome: outcomeOf(transactions.get(lead + Link.Status)) }))
    })
  }

  /** Ends a wait that is still queued. False if it has been decided. */
  withdraw(lead: number): boolean {
    const { records, transactions } = this
    return this.run(() => {
      const status = transactions.get(lead + Link.Status)
      if (outcomeOf(status) !== Outcome.Queued) return false
      const first = transactions.get(lead + Link.Object)
      for (const link of records.chain(lead, Link.Sibling)) {
        records.dequeue(transactions.get(link + Link.Object), link)
        records.free(link)
      }
      this.ruleOf(first).leave?.(transactions, first, modeOf(status))
      this.sweep(first)
      return true
    })
  }

  /** Ends a wait that was seen, and keeps what it was given. */
  keep(lead: number): void {
    this.run(() => {
      if (IS_AUDITED) this.checkDecided(lead)
      for (const link of this.records.chain(lead, Link.Sibling)) this.records.free(link)
    })
  }

  /** Ends a wait that was seen, and gives back what it was given, one object at a time and the lead last. */
  giveBack(lead: number, ending: Ending): void {
    const { transactions } = this
    const step = () => {
      if (IS_AUDITED) this.checkDecided(lead)
      const link = transactions.get(lead + Link.Sibling) || lead
      const object = transactions.get(link + Link.Object)
      const status = transactions.get(link + Link.Status)
      // An event's count is of its resets, and a signal from before one is not given back.
      const isCurrent = () =>
        transactions.get(object + Obj.Kind) !== Kind.Signal ||
        transactions.get(object + Obj.Count) === transactions.get(link + Link.Previous)
      const owed =
        receiptOf(status) !== Receipt.None && this.isOpen(object, transactions.get(link + Link.ObjectId)) && isCurrent()
      transactions.set(lead + Link.Sibling, transactions.get(link + Link.Sibling))
      this.records.free(link)
      if (owed) this.release(object, modeOf(status), receiptOf(status), ending)
      return link !== lead
    }
    while (this.run(step));
  }

  /** Undoes all that these threads, which have ended, waited for, held and made. It can be done again. */
  reap(rows: ReadonlyArray<number>): void {
    const { transactions } = this
    const end = this.run(() => this.records.end)
    const isTheirs = (record: number) => rows.includes(transactions.get(record + Obj.Row))
    // Waits go first, so that nothing more is handed to the dead.
    for (let record = RECORDS; record < end; record += RECORD_CELLS) {
      const isLead = () =>
        transactions.get(record + Link.Kind) === Kind.Link &&
        isTheirs(record) &&
        transactions.get(record + Link.Lead) === record
      if (this.run(isLead) && !this.withdraw(record)) this.giveBack(record, "abandoned")
    }
    for (let record = RECORDS; record < end; record += RECORD_CELLS) {
      this.run(() => {
        const kind = transactions.get(record + Obj.Kind)
        if (kind === Kind.Free || kind === Kind.Link) return
        if (isTheirs(record)) this.closeRecord(record)
        else if (kind === Kind.Mutex && rows.includes(holderOf(transactions.get(record + Obj.Lock))))
          this.release(record, Mode.Any, Receipt.Taken, "abandoned")
      })
    }
    for (const row of rows) this.run(() => transactions.set(seatAt(row) + Seat.Inbox, 0))
  }

  private run<A>(body: () => A): A {
    const { transactions } = this
    let result: A | typeof UNFINISHED = UNFINISHED
    let sweeping = false
    const step = (): { value: A | typeof UNFINISHED; sweeping: boolean; woken: Array<number> } => {
      if (this.woken.length > 0) this.woken = []
      const object = transactions.get(Header.Sweeping)
      if (object !== 0) this.sweep(object, transactions.get(Header.Cursor))
      const value: A | typeof UNFINISHED = object === 0 && result === UNFINISHED ? body() : result
      return { value, sweeping: transactions.get(Header.Sweeping) !== 0, woken: this.woken }
    }
    while (result === UNFINISHED || sweeping) {
      const done = transactions.run(step)
      result = done.value
      sweeping = done.sweeping
      for (const row of done.woken) this.wake(row)
    }
    return result
  }

  private isOpen(record: number, id: number): boolean {
    return this.transactions.get(record + Obj.Id) === id && this.transactions.get(record + Obj.Kind) > Kind.Link
  }

  private check({ id, record, type }: Ref): number {
    if (this.isOpen(record, id)) return record
    throw new Closed({ resource: type, detail: "ended with its Scope" })
  }

  private checkDecided(lead: number): void {
    const outcome = outcomeOf(this.transactions.get(lead + Link.Status))
    assert(outcome !== Outcome.Queued, "only a wait that was decided is kept or given back")
  }

  private ruleOf(object: number): Rule {
    return RULES[this.transactions.get(object + Obj.Kind)]
  }

  /** Makes the whole object hold still for this transaction. */
  private pin(object: number): number {
    if (this.transactions.get(object + Obj.Kind) === Kind.Mutex) freeze(this.transactions.words, object)
    return object
  }

  private closeRecord(object: number): void {
    this.transactions.set(this.pin(object) + Obj.Id, 0)
    if (this.transactions.get(object + Obj.Kind) === Kind.Mutex) this.transactions.set(object + Obj.Lock, FROZEN)
    this.sweep(object)
  }

  private release(object: number, mode: number, receipt: number, ending: Ending): void {
    this.ruleOf(object).giveBack(this.transactions, this.pin(object), mode, receipt, ending)
    this.sweep(object)
  }

  private makeLinks(refs: ReadonlyArray<Ref>, mode: number): Array<number> {
    const { transactions } = this
    const links = refs.map(() => this.records.take(Kind.Link))
    for (const [index, link] of links.entries()) {
      transactions.set(link + Link.Object, refs[index].record)
      transactions.set(link + Link.ObjectId, refs[index].id)
      transactions.set(link + Link.Lead, links[0])
      transactions.set(link + Link.Sibling, links[index + 1] ?? 0)
      transactions.set(link + Link.Status, mode)
    }
    return links
  }

  /** The index of the object that decides the wait, or -1. */
  private choose(objects: ReadonlyArray<number>, mode: number, isReady: (object: number) => boolean): number {
    if (mode !== Mode.All) return objects.findIndex(isReady)
    return objects.every(isReady) ? 0 : -1
  }

  /** Gives the outcome, and writes it and the receipts in the links, if there are any. */
  private take(objects: Array<number>, links: Array<number>, index: number, mode: number, row: number): number {
    let outcome: number = Outcome.Granted
    for (const [at, object] of objects.entries()) {
      if (at !== index && mode !== Mode.All) continue
      const receipt = this.ruleOf(object).take(this.transactions, object, mode, row)
      if (receipt === Receipt.Abandoned) outcome = Outcome.Abandoned
      if (links.length === 0) continue
      this.transactions.set(links[at] + Link.Status, mode | (receipt << 8))
      this.transactions.set(links[at] + Link.Previous, this.transactions.get(object + Obj.Count))
    }
    return links.length > 0 ? this.decide(links[0], outcome, index) : outcome | (index << 3)
  }

  private decide(lead: number, outcome: number, index: number): number {
    const full = outcome | (index << 3)
    const status = this.transactions.get(lead + Link.Status)
    assert(outcomeOf(status) === Outcome.Queued, "a wait is decided once")
    this.transactions.set(lead + Link.Status, status | (full << 16))
    return full
  }

  private sweep(object: number, from: number = this.transactions.get(object + Obj.First)): void {
    const { records, transactions } = this
    const rule = this.ruleOf(object)
    const closed = transactions.get(object + Obj.Id) === 0
    for (let link = from; link !== 0; ) {
      if (transactions.size >= SWEEP_CELLS) {
        transactions.set(Header.Sweeping, object)
        transactions.set(Header.Cursor, link)
        return
      }
      const next = transactions.get(link + Link.Next)
      link = this.serve(link, rule, closed) || rule.allowsPassing(transactions, object) ? next : 0
    }
    if (transactions.get(Header.Sweeping) !== 0) transactions.set(Header.Sweeping, 0)
    if (closed) records.free(object)
    else rule.settle?.(transactions, object)
  }

  /** True if the wait that this link is part of was decided. */
  private serve(link: number, rule: Rule, closed: boolean): boolean {
    const { records, transactions } = this
    const lead = transactions.get(link + Link.Lead)
    const links = records.chain(lead, Link.Sibling)
    const objects = links.map((each) => transactions.get(each + Link.Object))
    const mode = modeOf(transactions.get(lead + Link.Status))
    const row = transactions.get(lead + Link.Row)
    const index = closed
      ? links.indexOf(link)
      : this.choose(objects, mode, (object) => rule.isReady(transactions, object, mode))
    if (index < 0) return false
    for (const [at, each] of links.entries()) records.dequeue(objects[at], each)
    if (closed) this.decide(lead, Outcome.Closed, index)
    else this.take(objects, links, index, mode, row)
    const inbox = seatAt(row) + Seat.Inbox
    transactions.set(lead + Link.Next, transactions.get(inbox))
    transactions.set(inbox, lead)
    if (!this.woken.includes(row)) this.woken.push(row)
    return true
  }
}
