/**
 * Bounds the descriptors that one store has open, and makes do with fewer when the process has fewer to spare.
 *
 * 1. A call holds one descriptor, and waits for no other call meanwhile. If it cannot get one, it can safely be repeated.
 * 2. A call that finds none free waits for its turn again, and fewer run at once. Their number then grows back slowly.
 * 3. If no other call of the store's could free one, it pauses for the rest of the process to do so. When that has not
 *    helped a number of times in a row, calls fail without a pause, until one gets a descriptor.
 */
import type { FolderBackend, Host } from "../../backends/FolderBackend.js"
import { assert } from "../base/invariant.js"
import { MAX_STORE_DESCRIPTORS } from "../base/limits.js"
import { hasCode } from "../folders/basics.js"

/** About a tenth of a second in all. */
const MAX_PAUSES = 16
/** How many calls must get a descriptor before one more may run at once. */
const CALLS_TO_GROW = 64

export class Descriptors {
  private allowed = MAX_STORE_DESCRIPTORS
  private running = 0
  private pauses = 0
  /** The store's limits on reads under way and on the keys of a batch bound this. */
  private readonly waiting = new Set<() => void>()

  constructor(private readonly host: Host) {}

  async use<A>(call: () => Promise<A>): Promise<A> {
    for (;;) {
      if (this.hasRoom()) this.running++
      else await new Promise<void>((start) => this.waiting.add(start))
      assert(this.running <= MAX_STORE_DESCRIPTORS, "a store keeps to its share of descriptors")

      try {
        const result = await call()
        this.grow()
        return result
      } catch (error) {
        if (!hasCode(error, "EMFILE", "ENFILE")) {
          this.grow()
          throw error
        }
        if (!(await this.backOff())) throw error
      } finally {
        this.leave()
      }
    }
  }

  /** The backend, with each of the store's calls that opens something going through `use`. */
  bound(folders: FolderBackend): FolderBackend {
    return {
      ...folders,
      list: (path) => this.use(() => folders.list(path)),
      readFile: (path, maxBytes) => this.use(() => folders.readFile(path, maxBytes)),
      syncFolder: (path) => this.use(() => folders.syncFolder(path)),
      removeTree: (path) => this.use(() => folders.removeTree(path))
    }
  }

  private hasRoom(): boolean {
    return this.running < Math.floor(this.allowed)
  }

  private grow(): void {
    this.pauses = 0
    this.allowed = Math.min(MAX_STORE_DESCRIPTORS, this.allowed + 1 / CALLS_TO_GROW)
  }

  /** False if another try is not worth making. */
  private async backOff(): Promise<boolean> {
    // Half of what could be had is left to the rest of the process.
    this.allowed = Math.max(1, Math.min(this.allowed, this.running / 2))
    if (this.running > 1) return true
    if (this.pauses === MAX_PAUSES) return false

    await this.host.pause(++this.pauses)
    return true
  }

  private leave(): void {
    this.running--
    for (const start of this.waiting) {
      if (!this.hasRoom()) return
      this.waiting.delete(start)
      this.running++
      start()
    }
  }
}
