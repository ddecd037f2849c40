/** Fails to compile if a public interface has a member that neither its class nor the seam gives. Nothing imports it. */
import type { AtomicCell } from "../../../AtomicCell.js"
import type { Condition } from "../../../Condition.js"
import type { Handle } from "../../../ConstBuffer.js"
import type { Counter } from "../../../Counter.js"
import type { Event } from "../../../Event.js"
import type { Gate } from "../../../Gate.js"
import type { Mutex } from "../../../Mutex.js"
import type { Once } from "../../../Once.js"
import type { RwLock } from "../../../RwLock.js"
import type { Shared } from "../../../Shared.js"
import type { SharedMap } from "../../../SharedMap.js"
import type { SharedTable } from "../../mechanisms/shared/SharedTable.js"
import type { SharedValue } from "../../mechanisms/shared/SharedValue.js"
import type { EffectMember, Instances, Kind } from "../../mechanisms/worker/seam.js"

type Given<K extends Kind> =
  keyof Instances[K] | EffectMember<K> | (K extends "handle" | "shared" ? never : EffectMember<"sync">)

/** Effect 4's own keys start with a tilde, and come from `marks.ts`. */
type Lacking<K extends Kind, Public> = Exclude<keyof Public & string, Given<K> | `~${string}`>

type None<Names extends never> = Names

export type Checked = None<
  | Lacking<"handle", Handle>
  | Exclude<Lacking<"shared", Shared<unknown>>, keyof SharedValue>
  | Exclude<Lacking<"shared", SharedMap<unknown>>, keyof SharedTable>
  | Lacking<"mutex", Mutex>
  | Lacking<"once", Once>
  | Lacking<"rwLock", RwLock>
  | Lacking<"condition", Condition>
  | Lacking<"event", Event>
  | Lacking<"gate", Gate>
  | Lacking<"cell", Counter>
  | Lacking<"cell", AtomicCell<number>>
>
