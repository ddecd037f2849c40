/**
 * The one seam between the storeys. A handle or a lock reaches a thread whether or not that has loaded Effect. So its
 * class is a mechanism, and the services add the members that are Effects. No mechanism reads those members.
 */
import { Handle } from "../memory/Handle.js"
import { CellObject } from "../sync/CellObject.js"
import { ConditionObject } from "../sync/ConditionObject.js"
import { EventObject } from "../sync/EventObject.js"
import { GateObject } from "../sync/GateObject.js"
import { MutexObject } from "../sync/MutexObject.js"
import { OnceObject } from "../sync/OnceObject.js"
import { RwLockObject } from "../sync/RwLockObject.js"
import { SyncObject } from "../sync/SyncObject.js"

/** Getters and methods to add to a class. */
export type Members<Self> = object & ThisType<Self>

const EFFECT_MEMBERS = new Map<{ readonly prototype: object }, string>([
  [Handle, "release"],
  [SyncObject, "waiters"],
  [MutexObject, "lock lockWithin tryLock unlock withLock"],
  [OnceObject, "isDone run"],
  [RwLockObject, "withReadLock withWriteLock tryWithReadLock tryWithWriteLock"],
  [ConditionObject, "signal broadcast wait"],
  [EventObject, "set reset pulse isSet wait waitWithin"],
  [GateObject, "state fault open call barrier close"],
  [CellObject, "get wakeOne wakeAll set add compareAndSet getAndUpdate addUpTo setAndWake wait waitFor waitForOther"]
])

const refuse = (): never => {
  throw new Error("This member is an Effect, and Effect is not loaded: import it at the top of the task's module")
}

let isReserved = false

/** For a new thread: until the services add them, the members say what is missing. */
export const reserveEffectMembers = (): void => {
  if (isReserved) return
  isReserved = true
  for (const [{ prototype }, names] of EFFECT_MEMBERS) {
    for (const name of names.split(" ")) {
      if (!Object.hasOwn(prototype, name)) Object.defineProperty(prototype, name, { get: refuse, configurable: true })
    }
  }
}

export const addEffectMembers = (Class: { readonly prototype: object }, members: object): void => {
  const names = Object.keys(members).join(" ")
  if (names !== EFFECT_MEMBERS.get(Class)) throw new Error(`The seam's table must list these members: ${names}`)

  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    Object.defineProperty(Class.prototype, name, { ...descriptor, enumerable: false })
  }
}
