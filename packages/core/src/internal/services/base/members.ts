/** Gives handles and locks their members that are Effects, through the seam. */
import { addEffectMembers, type Members } from "../../mechanisms/worker/seam.js"
import { scopedShared } from "../shared/scopedShared.js"
import { cellEffects } from "../sync/cellEffects.js"
import { conditionEffects } from "../sync/conditionEffects.js"
import { eventEffects } from "../sync/eventEffects.js"
import { gateEffects } from "../sync/gateEffects.js"
import { mutexEffects, onceEffects } from "../sync/mutexEffects.js"
import { act } from "../sync/operations.js"
import { rwLockEffects } from "../sync/rwLockEffects.js"
import { disposeAndWait } from "./releases.js"

const handleEffects: Members<"handle"> = {
  get release() {
    return disposeAndWait(() => this.dispose())
  }
}

const sharedEffects: Members<"shared"> = {
  get retain() {
    return scopedShared(() => this.copy())
  }
}

const commonEffects: Members<"sync"> = {
  get waiters() {
    return act(this, () => this.waits.queues.countWaiters(this))
  }
}

export const addAllEffectMembers = (): void =>
  addEffectMembers({
    handle: handleEffects,
    shared: sharedEffects,
    sync: commonEffects,
    mutex: mutexEffects,
    once: onceEffects,
    rwLock: rwLockEffects,
    condition: conditionEffects,
    event: eventEffects,
    gate: gateEffects,
    cell: cellEffects
  })
