/**
 * The one seam between the storeys. A handle or a lock reaches a thread whether or not that has loaded Effect. So its
 * class is a mechanism, and the services add the members that are Effects. No mechanism reads those members.
 */
import { Handle } from "../memory/Handle.js"
import { SharedRef } from "../shared/SharedRef.js"
import { CellObject } from "../sync/CellObject.js"
import { ConditionObject } from "../sync/ConditionObject.js"
import { EventObject } from "../sync/EventObject.js"
import { GateObject } from "../sync/GateObject.js"
import { MutexObject } from "../sync/MutexObject.js"
import { OnceObject } from "../sync/OnceObject.js"
import { RwLockObject } from "../sync/RwLockObject.js"
import { SyncObject } from "../sync/SyncObject.js"

/** The classes that the seam runs through. */
export interface Instances {
  readonly handle: Handle
  readonly shared: SharedRef
  readonly sync: SyncObject
  readonly mutex: MutexObject
  readonly once: OnceObject
  readonly rwLock: RwLockObject
  readonly condition: ConditionObject
  readonly event: EventObject
  readonly gate: GateObject
  readonly cell: CellObject
}

export type Kind = keyof Instances

const CLASSES: { readonly [K in Kind]: { readonly prototype: Instances[K] } } = {
  handle: Handle,
  shared: SharedRef,
  sync: SyncObject,
  mutex: MutexObject,
  once: OnceObject,
  rwLock: RwLockObject,
  condition: ConditionObject,
  event: EventObject,
  gate: GateObject,
  cell: CellObject
}

/** The compiler holds these to what the services add, and `services/base/seamCheck.ts` to the public interfaces. */
const NAMES = {
  handle: ["release"],
  shared: ["retain"],
  sync: ["waiters"],
  mutex: ["lock", "lockWithin", "tryLock", "unlock", "withLock"],
  once: ["isDone", "run"],
  rwLock: ["withReadLock", "withWriteLock", "tryWithReadLock", "tryWithWriteLock"],
  condition: ["signal", "broadcast", "wait"],
  event: ["set", "reset", "pulse", "isSet", "wait", "waitWithin"],
  gate: ["state", "fault", "open", "call", "barrier", "close"],
  cell: [
    "get",
    "wakeOne",
    "wakeAll",
    "set",
    "add",
    "compareAndSet",
    "getAndUpdate",
    "addUpTo",
    "setAndWake",
    "wait",
    "waitFor",
    "waitForOther"
  ]
} as const

export type EffectMember<K extends Kind> = (typeof NAMES)[K][number]

/** The getters and methods that the services add to a class: all of its names, and no other. */
export type Members<K extends Kind> = { readonly [Name in EffectMember<K>]: unknown } & ThisType<Instances[K]>

const KINDS = Object.keys(CLASSES) as Array<Kind>

const refuse = (): never => {
  throw new Error("This member is an Effect, and Effect is not loaded: import it at the top of the task's module")
}

let isReserved = false

/** For a new thread: until the services add them, the members say what is missing. */
export const reserveEffectMembers = (): void => {
  if (isReserved) return
  isReserved = true
  for (const kind of KINDS) {
    const { prototype } = CLASSES[kind]
    for (const name of NAMES[kind]) {
      if (!Object.hasOwn(prototype, name)) Object.defineProperty(prototype, name, { get: refuse, configurable: true })
    }
  }
}

export const addEffectMembers = (members: { readonly [K in Kind]: Members<K> }): void => {
  for (const kind of KINDS) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(members[kind])))
      Object.defineProperty(CLASSES[kind].prototype, name, { ...descriptor, enumerable: false })
  }
}
