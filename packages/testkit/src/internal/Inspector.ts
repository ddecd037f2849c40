/** Watches one heap for leaks, writes into ConstBuffers and deadlocks. */
import { describeOrigin, type Origin, type WatchedLock, type Watcher } from "@effect-pal/core/backend/thread"
import type { Faults } from "./Faults.js"

const MAX_REPORTED = 20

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
  readonly origin: Origin | undefined
}

const named = (name: string, heading: string, lines: ReadonlyArray<string>): Error => {
  const more = lines.length > MAX_REPORTED ? [`and ${lines.length - MAX_REPORTED} more`] : []
  return Object.assign(new Error([heading, ...lines.slice(0, MAX_REPORTED), ...more].join("\n  ")), { name })
}

export class Inspector implements Watcher {
  /** Those of the simulation on this heap, once there is one. */
  faults: Faults | undefined = undefined
  private resources: Array<Resource> = []
  private pruneAt = 64
  private readonly seals = new Map<object, Seal>()
  private readonly writes: Array<string> = []
  private readonly holds = new Set<Claim>()
  private readonly waits = new Map<string, Claim>()

  constructor(private readonly checksLeaks: boolean) {}

  allocating(): void {
    if (this.faults?.judge("allocate", "").fault !== undefined) throw new Error("the simulated fault allocationFailure")
  }

  opened(what: string, origin: Origin | undefined, owner: object, isLive: () => boolean): void {
    if (!this.checksLeaks || this.resources.push({ what, origin, owner, isLive }) < this.pruneAt) return
    this.resources = this.resources.filter((resource) => resource.isLive())
    this.pruneAt = this.resources.length * 2 + 64
  }

  sealed(block: object, bytes: Uint8Array, origin: Origin | undefined): void {
    if (this.checksLeaks && !this.seals.has(block))
      this.seals.set(block, { bytes, copy: new Uint8Array(bytes), origin })
  }

  freed(block: object): void {
    const seal = this.seals.get(block)
    this.seals.delete(block)
    if (seal === undefined || Buffer.compare(seal.bytes, seal.copy) === 0) return
    const offset = seal.copy.findIndex((byte, index) => byte !== seal.bytes[index])
    this.writes.push(`a write at byte ${offset} of a ConstBuffer made at ${describeOrigin(seal.origin)}`)
  }

  holding(lock: WatchedLock, owner: string, origin: Origin | undefined, isDead: () => boolean): () => void {
    const hold = { lock, owner, origin, isLive: () => !isDead() }
    this.holds.add(hold)
    this.waits.delete(owner)
    return () => void this.holds.delete(hold)
  }

  /** Locks are handed over in order, so only a new wait can close a cycle. */
  waiting(lock: WatchedLock, owner: string, origin: Origin | undefined, isLive: () => boolean): void {
    const wait = { lock, owner, origin, isLive }
    const cycle = this.findCycle(wait, owner, new Set())
    if (cycle !== undefined) throw named("Deadlock", "These wait for each other:", cycle)
    this.waits.set(owner, wait)
  }

  /** What is wrong as the heap ends. What `enclosing` owns is about to end with it, and is no leak. */
  verdict(enclosing: object | undefined): Error | undefined {
    if (!this.checksLeaks) return undefined
    for (const block of [...this.seals.keys()]) this.freed(block)
    const lines = [
      ...this.writes,
      ...this.resources
        .filter(({ isLive, owner }) => owner !== enclosing && isLive())
        .map(({ origin, what }) => `${what}, made at ${describeOrigin(origin)}`),
      ...[...this.holds]
        .filter(({ isLive }) => isLive())
        .map(({ lock, origin, owner }) => `${lock.name}, held by ${owner} since ${describeOrigin(origin)}`)
    ]
    return lines.length === 0 ? undefined : named("LeakCheck", "When the test layer ended, it found:", lines)
  }

  private findCycle(wait: Claim, start: string, seen: Set<string>): Array<string> | undefined {
    for (const hold of this.holds) {
      if (hold.lock.id !== wait.lock.id || !hold.isLive() || seen.has(hold.owner)) continue
      seen.add(hold.owner)
      const next = this.waits.get(hold.owner)
      const rest = hold.owner === start ? [] : next?.isLive() ? this.findCycle(next, start, seen) : undefined
      if (rest === undefined) continue
      const waits = `${wait.owner} waits at ${describeOrigin(wait.origin)} for ${wait.lock.name}`
      return [`${waits}, which ${hold.owner} took at ${describeOrigin(hold.origin)}`, ...rest]
    }
    return undefined
  }
}
