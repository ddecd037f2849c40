/** A lifecycle gate. Each running call is a link in the wait queues, so a dead thread's calls do not hold up a close. */
import { GateRefused } from "../../../PalError.js"
import { checkFunction } from "../base/check.js"
import { Obj } from "./layout.js"
import { GateState, Mode } from "./rules.js"
import { SyncObject } from "./SyncObject.js"
import { Outcome } from "./WaitQueues.js"
import { checkMillis, type Wait, wouldHang } from "./Waits.js"

export const OPERATIONS: Readonly<Record<number, string>> = {
  [Mode.Open]: "open",
  [Mode.Call]: "call",
  [Mode.Barrier]: "barrier",
  [Mode.Close]: "close"
}

const STATES = [
  [GateState.Faulted, "faulted"],
  [GateState.Closing, "closing"],
  [GateState.Barrier, "barrier"],
  [GateState.Opening, "opening"],
  [GateState.Open, "open"]
] as const

const nothing = (): void => {}

export class GateObject extends SyncObject {
  /** What this thread has under way in the gate. */
  inside = 0

  faultSync(): void {
    this.note("faults")
    this.waits.queues.update(this, Obj.State, (state) => state | GateState.Faulted)
  }
  openSync(body: () => unknown = nothing): unknown {
    return this.passSync(Mode.Open, body, undefined)
  }
  callSync(body: () => unknown): unknown {
    return this.passSync(Mode.Call, body, undefined)
  }
  barrierSync(body: () => unknown, timeoutMillis?: number): unknown {
    return this.passSync(Mode.Barrier, body, timeoutMillis)
  }
  closeSync(body: () => unknown = nothing, timeoutMillis?: number, onClosing?: () => void): unknown {
    if (onClosing !== undefined) checkFunction("Gate.closeSync", "onClosing", onClosing)
    return this.passSync(Mode.Close, body, timeoutMillis, onClosing)
  }

  readState(): GateRefused["state"] {
    const state = this.waits.queues.read(this, Obj.State)
    return STATES.find(([flag]) => (state & flag) !== 0)?.[1] ?? "closed"
  }

  private passSync(mode: number, body: () => unknown, timeout: unknown, beforeWait?: () => void): unknown {
    const operation = `Gate.${OPERATIONS[mode]}Sync`
    const timeoutMillis = checkMillis(operation, timeout)
    checkFunction(operation, "body", body)
    const wait = this.ask(mode, timeoutMillis, beforeWait !== undefined)
    try {
      beforeWait?.()
      if (wait.outcome === Outcome.Queued && this.inside > 0 && !Number.isFinite(timeoutMillis))
        throw wouldHang(this.name, "this same thread is inside it")
    } catch (thrown) {
      wait.giveBack("unused")
      throw thrown
    }

    this.waits.block(wait, this.name, timeoutMillis)
    if (!wait.isGranted) this.keep(wait, timeoutMillis)
    this.inside++
    try {
      const result = body()
      wait.giveBack("succeeded")
      return result
    } finally {
      this.inside--
      wait.giveBack("failed")
    }
  }

  /** One that `actsFirst` queues even with no time to wait, since the gate refuses calls only while it is queued. */
  ask(mode: number, timeoutMillis: number, actsFirst: boolean): Wait {
    this.note("asks", OPERATIONS[mode])
    const wait = this.waits.begin([this], mode, actsFirst || timeoutMillis > 0)
    if (wait.outcome !== Outcome.Refused) return wait
    throw new GateRefused({ gate: this.name, operation: OPERATIONS[mode], state: this.readState() })
  }
}
