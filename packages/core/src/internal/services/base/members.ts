/** Gives handles and locks their members that are Effects, through the seam. */
import { Handle } from "../../mechanisms/memory/Handle.js"
import { CellObject } from "../../mechanisms/sync/CellObject.js"
import { ConditionObject } from "../../mechanisms/sync/ConditionObject.js"
import { EventObject } from "../../mechanisms/sync/EventObject.js"
import { GateObject } from "../../mechanisms/sync/GateObject.js"
import { MutexObject } from "../../mechanisms/sync/MutexObject.js"
import { OnceObject } from "../../mechanisms/sync/OnceObject.js"
import { RwLockObject } from "../../mechanisms/sync/RwLockObject.js"
import { SyncObject } from "../../mechanisms/sync/SyncObject.js"
import { addEffectMembers, type Members } from "../../mechanisms/worker/seam.js"
import { cellEffects } from "../sync/cellEffects.js"
import { conditionEffects } from "../sync/conditionEffects.js"
import { eventEffects } from "../sync/eventEffects.js"
import { gateEffects } from "../sync/gateEffects.js"
import { mutexEffects, onceEffects } from "../sync/mutexEffects.js"
import { act } from "../sync/operations.js"
import { rwLockEffects } from "../sync/rwLockEffects.js"
import { disposeAndWait } from "./releases.js"

const handleEffects: Members<Handle> = {
  get release() {
    return disposeAndWait(() => this.dispose())
  }
}

const commonEffects: Members<SyncObject> = {
  get waiters() {
    return act(this, () => this.waits.queues.countWaiters(this))
  }
}

export const addAllEffectMembers = (): void => {
  addEffectMembers(Handle, handleEffects)
  addEffectMembers(SyncObject, commonEffects)
  addEffectMembers(CellObject, cellEffects)
  addEffectMembers(ConditionObject, conditionEffects)
  addEffectMembers(EventObject, eventEffects)
  addEffectMembers(GateObject, gateEffects)
  addEffectMembers(MutexObject, mutexEffects)
  addEffectMembers(OnceObject, onceEffects)
  addEffectMembers(RwLockObject, rwLockEffects)
}
