/** One thread's locks, events and counters on one heap. Each has one object here, however often it arrives. */

import type { Driver } from "../../backends/ThreadBackend.js"
import type { Heap } from "../memory/Heap.js"
import { RemoteRefs } from "../memory/RemoteRefs.js"
import { CellObject, createUnpinned, payWake } from "./CellObject.js"
import { ConditionObject } from "./ConditionObject.js"
import { EventObject } from "./EventObject.js"
import { GateObject } from "./GateObject.js"
import { allocate, Kind } from "./layout.js"
import { MutexObject } from "./MutexObject.js"
import { OnceObject } from "./OnceObject.js"
import { RwLockObject } from "./RwLockObject.js"
import type { Address, SyncObject } from "./SyncObject.js"
import { type ThreadFacts, Waits } from "./Waits.js"

export type Type = "Mutex" | "RwLock" | "Once" | "Event" | "Condition" | "Counter" | "AtomicCell" | "Gate"

const TYPES: Readonly<Record<Type, readonly [number, new (waits: Waits, address: Address) => SyncObject]>> = {
  Mutex: [Kind.Mutex, MutexObject],
  RwLock: [Kind.RwLock, RwLockObject],
  Once: [Kind.Mutex, OnceObject],
  Event: [Kind.Signal, EventObject],
  Condition: [Kind.Signal, ConditionObject],
  Counter: [Kind.Signal, CellObject],
  AtomicCell: [Kind.Signal, CellObject],
  Gate: [Kind.Gate, GateObject]
}

interface AsChild {
  /** Absent in a child process, which has locks of its own. */
  readonly findMemory?: () => SharedArrayBuffer
  readonly task: ThreadFacts["task"]
}

export class Sync {
  private shared: SharedArrayBuffer | undefined = undefined
  private opened: Waits | undefined = undefined
  private halted = false
  /** By record, so it holds no more than the heap does. */
  private readonly objects = new Map<number, SyncObject>()

  private constructor(
    private readonly thread: ThreadFacts,
    private readonly findMemory: () => SharedArrayBuffer
  ) {}

  /** The first call for a heap decides. */
  static of(heap: Heap, driver: Driver, threadId: number, child?: AsChild): Sync {
    const thread: ThreadFacts = {
      row: heap.accounting.row,
      threadId,
      driver,
      watcher: heap.watcher,
      hasParent: child?.findMemory !== undefined,
      hasChildren: () => RemoteRefs.of(heap).hasChildren,
      task: child?.task ?? (() => undefined)
    }
    heap.sync ??= new Sync(thread, child?.findMemory ?? allocate)
    return heap.sync as Sync
  }

  get driver(): Driver {
    return this.thread.driver
  }

  get memory(): SharedArrayBuffer {
    this.shared ??= this.findMemory()
    return this.shared
  }

  private get waits(): Waits {
    this.opened ??= new Waits(this.memory, this.thread)
    this.opened.halted = this.halted
    return this.opened
  }

  /** Throws `LimitExceeded`. */
  create(type: Type, label: string, flavour: number, state: number): SyncObject {
    const { queues } = this.waits
    const [kind, Class] = TYPES[type]
    const made = Class === CellObject ? createUnpinned(queues) : queues.create(kind, state)
    return this.remember({ ...made, type, label, flavour })
  }

  /** The object that another thread has sent. */
  receive(address: Address): SyncObject {
    const known = this.objects.get(address.record)
    return known?.id === address.id ? known : this.remember(address)
  }

  /** Call when a task ends: its synchronous code can no longer release what it holds. With no task, all have. */
  endTask(task: object | undefined): void {
    const waits = this.opened
    if (waits === undefined || waits.heldBySyncCode === 0) return
    for (const object of this.objects.values()) {
      if (object instanceof MutexObject && (task === undefined || object.task === task)) object.drop(waits, "abandoned")
    }
    if (task === undefined) waits.heldBySyncCode = 0
  }

  /** Makes a thread look up from a blocking wait. */
  nudge(row: number): void {
    if (this.shared !== undefined) this.waits.parkerOf(row).forceUnpark()
  }

  /** Call when these threads have ended, before their rows are reused. */
  reap(rows: ReadonlyArray<number>, lastRow: number): void {
    if (this.shared === undefined || this.halted) return
    this.waits.queues.reap(rows)
    for (const row of rows) payWake(this.waits.queues, row)
    for (let row = 1; row <= lastRow; row++) this.nudge(row)
  }

  halt(): void {
    this.halted = true
    if (this.opened !== undefined) this.opened.halted = true
  }

  private remember(address: Address): SyncObject {
    const { waits } = this
    const object = new TYPES[address.type as Type][1](waits, address)
    // A closed object may arrive after the one that reuses its record, which must stay the one that is known.
    if (!this.objects.has(address.record) || waits.queues.has(address)) this.objects.set(address.record, object)
    return object
  }
}
