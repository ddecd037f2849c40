/**
 * Writes a file store's changes, in batches that share one turn of the lock and one sync of each folder.
 *
 * 1. A value is written and synced in the lock holder's own folder, and then renamed into place.
 * 2. A removal is a rename into that folder, which goes when the lock is released. A folder that cannot be renamed is
 *    moved entry by entry.
 * 3. A change succeeds only after every folder above it is synced: another process may have made one and not yet done so.
 * 4. Changes of one key in a batch are applied in order in memory, and succeed or fail as one.
 */

import { Closed, LimitExceeded } from "../../../PalError.js"
import { neutralContext } from "../base/asyncContext.js"
import { assert, present } from "../base/invariant.js"
import { MAX_STORE_REQUESTS } from "../base/limits.js"
import { childOf, hasCode, quietly, unless } from "../folders/basics.js"
import { withFolderLock } from "../folders/FolderLock.js"
import { withKey } from "./format.js"
import { moveOut } from "./moveOut.js"
import type { Place, StoreLayout } from "./StoreLayout.js"

/** A turn of the lock ends after this many, so that other writers get theirs. */
const MAX_BATCH_KEYS = 128

type Value = Uint8Array | undefined

export interface Change {
  readonly place: Place
  /** The new value or none; a function of the old one, which may throw; or the removal of all below. */
  readonly action: Value | ((old: Value) => Value) | "removeBelow"
  /** Called once, with what the key then held, unless the change is withdrawn. */
  readonly settle: (error: unknown, value: Value) => void
}

/** The changes of one key, and how each came out in the latest try. */
interface Group {
  readonly place: Place
  readonly changes: Array<Change>
  outcomes: Array<{ readonly error?: unknown; readonly value?: Value }>
  /** Set once it has been renamed into place, or has failed. */
  ending: { readonly error?: unknown } | undefined
}

export class Committer {
  private readonly queue = new Set<Change>()
  private running: Promise<void> | undefined = undefined
  private closed = false

  constructor(private readonly layout: StoreLayout) {}

  /** Throws `Closed` or `LimitExceeded`. */
  submit(change: Change): void {
    this.checkOpen()
    if (this.queue.size === MAX_STORE_REQUESTS)
      throw new LimitExceeded({ resource: "changes waiting for the store", limit: MAX_STORE_REQUESTS })
    this.queue.add(change)
    this.running ??= neutralContext().runInAsyncScope(() => this.drain())
  }

  /** False if it is being written, or has been. */
  withdraw(change: Change): boolean {
    return this.queue.delete(change)
  }

  checkOpen(): void {
    if (this.closed) throw new Closed({ resource: "KvStore" })
  }

  async close(): Promise<void> {
    this.closed = true
    await this.running
  }

  private async drain(): Promise<void> {
    const { folders, lock } = this.layout
    while (this.queue.size > 0) {
      let batch: Array<Group> | undefined
      let failure: unknown
      try {
        // The batch is formed once the lock is held, so all that waits until then can be withdrawn.
        await withFolderLock(
          folders,
          lock,
          () => batch !== undefined || this.queue.size > 0,
          async (own) => {
            // A later release may have migrated the folder since it was opened.
            await this.layout.checkVersion()
            batch ??= this.takeBatch()
            const isLone = batch.length === 1
            await Promise.all(batch.map((group, index) => group.ending ?? this.tryGroup(group, own, index, isLone)))
            return batch.every(({ ending }) => ending !== undefined)
          }
        )
      } catch (error) {
        failure = error
        batch ??= this.takeBatch()
      }
      await this.finish(batch ?? [], failure)
    }
    this.running = undefined
  }

  private takeBatch(): Array<Group> {
    const groups = new Map<string, Group>()
    for (const change of this.queue) {
      const { action, place } = change
      const isAlone = action === "removeBelow"
      if (groups.size === MAX_BATCH_KEYS || (isAlone && groups.size > 0)) break
      this.queue.delete(change)
      const group = groups.get(place.file) ?? { place, changes: [], outcomes: [], ending: undefined }
      groups.set(place.file, group)
      group.changes.push(change)
      if (isAlone) break
    }
    return [...groups.values()]
  }

  /** `ENOENT` means that the lock was taken away, and the group is tried again. */
  private async tryGroup(group: Group, own: string, index: number, isLone: boolean): Promise<void> {
    const { layout } = this
    const { changes, place } = group
    const draft = childOf(layout.folders, own, String(index))
    try {
      const [{ action: first }] = changes
      assert(first !== "removeBelow" || (isLone && changes.length === 1), "the removal of a tree is a batch of its own")
      const old = typeof first === "function" ? await layout.read(place) : undefined
      let value = old
      group.outcomes = changes.map(({ action }) => {
        try {
          value = typeof action === "function" ? action(value) : action === "removeBelow" ? undefined : action
          return { value }
        } catch (error) {
          return { error }
        }
      })
      const isUntouched = value === undefined && changes.every(({ action }) => typeof action === "function")
      if (value !== undefined) await this.write(place, value, draft, isLone)
      else if (!isUntouched) await this.remove(first === "removeBelow" ? place.below : place.file, place, draft)
      group.ending = {}
    } catch (error) {
      if (!hasCode(error, "ENOENT")) group.ending = { error }
    }
  }

  private async write(place: Place, value: Uint8Array, draft: string, isLone: boolean): Promise<void> {
    const { folders } = this.layout
    const bytes = place.isHashed ? withKey(place.levels, value) : value
    await this.layout.writeDraft(draft, bytes, isLone)

    await folders.rename(draft, place.file).catch(async (error) => {
      if (!hasCode(error, "ENOENT")) throw error
      for (const folder of place.above.slice(1)) await unless(folders.makeFolder(folder, false), "EEXIST")
      await folders.rename(draft, place.file)
    })
  }

  private async remove(path: string, place: Place, draft: string): Promise<void> {
    const { folders } = this.layout
    await moveOut(folders, path, path === place.below, draft)
    // What was moved is emptied when the lock is released, and a power cut must not bring it back half empty.
    if (path === place.below)
      await unless(folders.syncFolder(present(place.above.at(-1), "each place is in a folder")), "ENOENT")
    const prune = async () => {
      for (const folder of place.above.slice(2).reverse()) await folders.removeFolder(folder)
    }
    await quietly(prune())
  }

  private async finish(batch: ReadonlyArray<Group>, failure: unknown): Promise<void> {
    const syncs = new Map<string, Promise<unknown>>()
    const sync = (folder: string) => {
      if (!syncs.has(folder))
        syncs.set(
          folder,
          unless(this.layout.folders.syncFolder(folder), "ENOENT").then(
            () => undefined,
            (error) => error
          )
        )
      return syncs.get(folder)
    }
    const settle = async ({ changes, ending = { error: failure }, outcomes, place }: Group) => {
      const error = ending.error ?? (await Promise.all(place.above.map(sync))).find((result) => result !== undefined)
      assert(error !== undefined || outcomes.length === changes.length, "the changes of one key succeed or fail as one")
      for (const [index, change] of changes.entries())
        change.settle(error ?? outcomes[index].error, outcomes[index]?.value)
    }
    await Promise.all(batch.map(settle))
  }
}
