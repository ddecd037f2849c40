/** What locks, events and counters have in common. Their members that are Effects are in `services/sync`. */

import { COMPARES_EVERYTHING, EQUAL, HASH } from "#twin/base/marks.js"
import { TimedOut } from "../../../PalError.js"
import type { Owned } from "../memory/Handle.js"
import type { Ref } from "./WaitQueues.js"
import type { Wait, Waits } from "./Waits.js"

/** What crosses threads. */
export interface Address extends Ref {
  /** The user's name for it, or empty. */
  readonly label: string
  /** Settings that only its class reads. */
  readonly flavour: number
}

export abstract class SyncObject implements Owned, Address {
  holder: Set<Owned> | undefined = undefined
  readonly record: number
  readonly id: number
  readonly type: string
  readonly label: string
  readonly flavour: number
  /** What messages call it. */
  readonly name: string

  constructor(
    readonly waits: Waits,
    address: Address
  ) {
    this.record = address.record
    this.id = address.id
    this.type = address.type
    this.label = address.label
    this.flavour = address.flavour
    this.name = `${this.type} ${this.label === "" ? `#${this.id}` : JSON.stringify(this.label)}`
  }

  dispose(): void {
    this.holder?.delete(this)
    if (!this.waits.halted) this.waits.queues.close(this)
  }

  toJSON(): unknown {
    return { _id: this.type, name: this.name }
  }

  /** Tells the testkit's timeline, if there is one. */
  note(action: string, detail?: unknown): void {
    this.waits.thread.watcher?.timeline?.note(action, this.name, detail === undefined ? "" : `${detail}`)
  }

  /** Keeps what a wait was given. Throws if it was given nothing. */
  keep(wait: Wait, timeoutMillis: number, name: string = this.name): void {
    wait.keep()
    if (!wait.isGranted) throw new TimedOut({ resource: name, timeoutMillis })
  }
}

Object.assign(SyncObject.prototype, { [Symbol.for("nodejs.util.inspect.custom")]: SyncObject.prototype.toJSON })

// Effect would otherwise read the memory of all the layer's locks, and take two locks in the same state for one.
if (COMPARES_EVERYTHING) {
  Object.assign(SyncObject.prototype, {
    [EQUAL](this: SyncObject, that: unknown) {
      const isOfLayer = that instanceof SyncObject && that.waits.memory === this.waits.memory
      return isOfLayer && that.record === this.record && that.id === this.id
    },
    [HASH](this: SyncObject) {
      return this.id
    }
  })
}
