/**
 * What locks, events and counters have in common. They import nothing from Effect, so that a thread can use their
 * synchronous forms without loading it.
 */
import type * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { TimedOut } from "../../../PalError.js"
import type { Owned } from "../memory/Handle.js"
import { effectModule } from "../worker/effectBridge.js"
import { Outcome, type Ref } from "./WaitQueues.js"
import type { Wait, Waits } from "./Waits.js"

export type AnyEffect = Effect.Effect<unknown, unknown, unknown>
export type AnyFiber = Fiber.RuntimeFiber<unknown, unknown>
export type Restore = (effect: AnyEffect) => AnyEffect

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

  get waiters(): AnyEffect {
    return this.act(() => this.waits.queues.countWaiters(this))
  }

  dispose(): void {
    this.holder?.delete(this)
    if (!this.waits.halted) this.waits.queues.close(this)
  }

  toJSON(): unknown {
    return { _id: this.type, name: this.name }
  }

  /** An operation that does not wait, as an Effect. */
  protected act(operation: (fiber: AnyFiber) => unknown): AnyEffect {
    const { Effect, withCaller } = effectModule()
    return this.inTurn(withCaller((fiber) => Effect.succeed(operation(fiber))))
  }

  /** An operation that can be interrupted only where it calls `restore`. */
  protected masked(operation: (fiber: AnyFiber, restore: Restore) => AnyEffect): AnyEffect {
    const { Effect, withCaller } = effectModule()
    return this.inTurn(Effect.uninterruptibleMask((restore) => withCaller((fiber) => operation(fiber, restore))))
  }

  /** Goes on once the wait is decided or out of time. If it is interrupted first, the wait is given back. */
  protected after(wait: Wait, timeoutMillis: number, restore: Restore, next: () => AnyEffect): AnyEffect {
    if (wait.outcome !== Outcome.Queued) return next()
    const { Effect, suspend, waitFor } = effectModule()
    const decided = waitFor((resume) => this.waits.listen(wait, timeoutMillis, () => resume(Effect.void)))
    return Effect.matchCauseEffect(restore(decided), {
      onFailure: (cause) => {
        wait.giveBack("unused")
        return Effect.failCause(cause)
      },
      onSuccess: () => suspend(next)
    })
  }

  /** Keeps what a wait was given. Throws if it was given nothing. */
  protected keep(wait: Wait, timeoutMillis: number, name: string = this.name): void {
    wait.keep()
    if (!wait.isGranted) throw new TimedOut({ resource: name, timeoutMillis })
  }

  /** In the simulation, the seed decides whose operation goes next. */
  private inTurn(effect: AnyEffect): AnyEffect {
    const { driver } = this.waits.thread
    if (driver.isConcurrent) return effect
    const { Effect, waitFor } = effectModule()
    return Effect.zipRight(
      waitFor((resume) => driver.defer(() => resume(Effect.void))),
      effect
    )
  }
}

Object.assign(SyncObject.prototype, { [Symbol.for("nodejs.util.inspect.custom")]: SyncObject.prototype.toJSON })

/** Throws `InvalidArgument`. */
export const millisOf = (operation: string, timeout: unknown): number =>
  timeout === undefined ? Number.POSITIVE_INFINITY : effectModule().checkDuration(operation, "timeout", timeout)

/** Runs `effect` and then `release`, which is told whether it succeeded. Interruption must be masked. */
export const releasing = (effect: AnyEffect, release: (succeeded: boolean) => void): AnyEffect => {
  const { Effect } = effectModule()
  return Effect.matchCauseEffect(effect, {
    onFailure: (cause) => {
      release(false)
      return Effect.failCause(cause)
    },
    onSuccess: (value) => {
      release(true)
      return Effect.succeed(value)
    }
  })
}
