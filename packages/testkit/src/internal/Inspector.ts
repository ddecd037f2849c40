/** Watches one heap for leaks, writes into ConstBuffers and deadlocks. */

import { present } from "@effect-pal/core/backend/base"
import {
  describeOrigin,
  type Origin,
  type WatchedBlock,
  type WatchedLock,
  type Watcher
} from "@effect-pal/core/backend/thread"
import { runningFiber } from "#twin/runtime.js"
import type { Faults } from "./Faults.js"
import type { Steps } from "./steps/Steps.js"
import { makeReport } from "./trace/makeReport.js"
import type { Recorder } from "./trace/Recorder.js"
import type { WaitList } from "./trace/WaitList.js"

/** What it needs of the simulation on its heap. */
interface Simulated {
  readonly faults: Faults
  readonly steps: Steps
  readonly waits: WaitList | undefined
}

interface Resource {
  readonly what: string
  readonly origin: Origin | undefined
  readonly owner: object
  readonly isLive: () => boolean
}

/** A hold on a lock, or a wait for one. */
interface Claim {
  readonly lock: WatchedLock
  readonly owner: string
  readonly origin: Origin | undefined
  readonly isLive: () => boolean
}

interface Seal {
  readonly bytes: Uint8Array
  readonly copy: Uint8Array
  /** Undefined for what was decoded from a Shared. */
  readonly block: WatchedBlock | undefined
  /** Undefined for a copy, which has the origin of its block. */
  readonly origin: Origin | undefined
}

const isSameBlock = (left: Seal["block"], right: WatchedBlock): boolean =>
  left === right ||
  (left?.segment !== undefined &&
    left.segment.descriptor.id === right.segment?.descriptor.id &&
    left.offset === right.offset)

export class Inspector implements Watcher {
  simulation: Simulated | undefined = undefined
  private resources: Array<Resource> = []
  private pruneAt = 64
  private readonly seals = new Map<object, Array<Seal>>()
  private readonly writes: Array<string> = []
  private readonly holds = new Set<Claim>()
  private readonly waits = new Map<string, Claim>()

  constructor(private readonly checksLeaks: boolean) {}

  get timeline(): Recorder | undefined {
    return this.simulation?.steps.timeline
  }

  allocating(): void {
    if (this.simulation?.faults.judge("allocate", [""]).fault === undefined) return
    this.timeline?.note("allocates", "a buffer", "it fails", "allocationFailure")
    throw new Error("the simulated fault allocationFailure")
  }

  blocked(what: string, origin: Origin | undefined, abort?: (defect: Error) => void): (() => void) | undefined {
    this.timeline?.note("waits for", what)
    return this.simulation?.waits?.add({
      fiber: present(runningFiber(), "only a fiber is blocked"),
      what,
      origin,
      abort
    })
  }

  opened(what: string, origin: Origin | undefined, owner: object, isLive: () => boolean): void {
    if (!this.checksLeaks || this.resources.push({ what, origin, owner, isLive }) < this.pruneAt) return
    this.resources = this.resources.filter((resource) => resource.isLive())
    this.pruneAt = this.resources.length * 2 + 64
  }

  sealed(block: WatchedBlock, bytes: Uint8Array, origin: Origin | undefined): void {
    if (!this.seals.has(block)) this.seal(block, bytes, block, origin)
  }

  copied(blockOrHandle: object, bytes: Uint8Array, block: WatchedBlock): void {
    this.seal(blockOrHandle, bytes, block, undefined)
  }

  decoded(segment: object, bytes: Uint8Array): void {
    this.seal(segment, bytes, undefined, undefined)
  }

  freed(blockOrHandle: object): void {
    for (const seal of this.seals.get(blockOrHandle) ?? []) this.checkSeal(seal)
    this.seals.delete(blockOrHandle)
  }

  holding(lock: WatchedLock, owner: string, origin: Origin | undefined, isDead: () => boolean): () => void {
    const hold = { lock, owner, origin, isLive: () => !isDead() }
    this.holds.add(hold)
    this.waits.delete(owner)
    this.timeline?.note("takes", lock.name)
    return () => {
      if (this.holds.delete(hold)) this.timeline?.note("releases", lock.name)
    }
  }

  /** Locks are handed over in order, so only a new wait can close a cycle. */
  waiting(lock: WatchedLock, owner: string, origin: Origin | undefined, isLive: () => boolean): void {
    const wait = { lock, owner, origin, isLive }
    const cycle = this.findCycle(wait, owner, new Set())
    if (cycle !== undefined) {
      this.timeline?.note("waits for", lock.name, "a deadlock")
      throw makeReport("Deadlock", "These wait for each other:", cycle)
    }
    this.waits.set(owner, wait)
  }

  /** What is wrong as the heap ends. What `enclosing` owns is about to end with it, and is no leak. */
  verdict(enclosing: object | undefined): Error | undefined {
    if (!this.checksLeaks) return undefined
    for (const seal of [...this.seals.values()].flat()) this.checkSeal(seal)
    const lines = [
      ...this.writes,
      ...this.resources
        .filter(({ isLive, owner }) => owner !== enclosing && isLive())
        .map(({ origin, what }) => `${what}, made at ${describeOrigin(origin)}`),
      ...[...this.holds]
        .filter(({ isLive }) => isLive())
        .map(({ lock, origin, owner }) => `${lock.name}, held by ${this.show(owner)} since ${describeOrigin(origin)}`)
    ]
    return lines.length === 0 ? undefined : makeReport("LeakCheck", "When the test layer ended, it found:", lines)
  }

  /** A fiber has the same number here as in the timeline. */
  private show(owner: string): string {
    const numbers = this.timeline?.numbers
    return numbers === undefined ? owner : owner.replace(/#(\d+)/, (_, id) => `#${numbers.of(Number(id))}`)
  }

  private seal(owner: object, bytes: Uint8Array, block: Seal["block"], origin: Origin | undefined): void {
    if (!this.checksLeaks) return
    const seals = this.seals.get(owner) ?? []
    seals.push({ bytes, copy: new Uint8Array(bytes), block, origin })
    this.seals.set(owner, seals)
  }

  private checkSeal({ block, bytes, copy, origin }: Seal): void {
    // Bytes that were transferred away have no length.
    if (bytes.length === 0 || Buffer.compare(bytes, copy) === 0) return

    const offset = copy.findIndex((byte, index) => byte !== bytes[index])
    if (block === undefined)
      return void this.writes.push(`a write at byte ${offset} of an array in the value of a Shared`)
    const made =
      origin ??
      [...this.seals.values()].flat().find((seal) => seal.origin !== undefined && isSameBlock(seal.block, block))
        ?.origin
    this.writes.push(`a write at byte ${offset} of a ConstBuffer made at ${describeOrigin(made)}`)
  }

  private findCycle(wait: Claim, start: string, seen: Set<string>): Array<string> | undefined {
    for (const hold of this.holds) {
      if (hold.lock.id !== wait.lock.id || !hold.isLive() || seen.has(hold.owner)) continue
      seen.add(hold.owner)
      const next = this.waits.get(hold.owner)
      const rest = hold.owner === start ? [] : next?.isLive() ? this.findCycle(next, start, seen) : undefined
      if (rest === undefined) continue
      const waits = `${this.show(wait.owner)} waits at ${describeOrigin(wait.origin)} for ${wait.lock.name}`
      return [`${waits}, which ${this.show(hold.owner)} took at ${describeOrigin(hold.origin)}`, ...rest]
    }
    return undefined
  }
}
