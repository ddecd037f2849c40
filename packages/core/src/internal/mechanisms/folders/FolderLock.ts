/**
 * A lock between threads and processes that needs only folders, and that a dead holder cannot keep.
 *
 * 1. A taker makes a folder of its own inside the lock's folder, and then lists that. If it is alone, it holds the lock.
 *    Of two takers, the later to list sees the other.
 * 2. The holder changes what the lock guards only by renaming into or out of its own folder.
 * 3. Anyone may remove a folder whose maker seems to have ended. If the guess was wrong, that holder's next rename fails
 *    and it starts again. So a wrong guess costs time, and never an update.
 * 4. A holder's folder that cannot be removed is renamed aside, so that it blocks nobody, and each taker tries again
 *    to remove it. If overlayfs refuses the rename too, the folder is in a lower layer. No live holder can have made
 *    it there, so it is passed over.
 */
import { FileError } from "../../../PalError.js"
import type { FolderBackend, Host } from "../../backends/FolderBackend.js"
import { assert } from "../base/invariant.js"
import { childOf, hasCode, quietly, randomLetters, unless } from "./basics.js"

/** A holder whose folder has not changed for this long seems to have ended. It asks for twice as long at each retry. */
const PATIENCE_MILLIS = 10_000
const MAX_RETRIES = 8
const HOLDER = /^([a-z0-9_]+)-(\d)-[a-z]{12}$/
const SET_ASIDE = /^gone-[a-z]{12}$/

/** What has become of a holder's folder. One that is `fixed` has no holder, but can be neither removed nor renamed. */
type Fate = "held" | "gone" | "fixed"

const discard = async (folders: FolderBackend, holder: string): Promise<Fate> => {
  try {
    await folders.removeTree(holder)
    return "gone"
  } catch (error) {
    // Its holder is still adding to it.
    if (hasCode(error, "ENOTEMPTY")) return "held"
  }

  try {
    const aside = childOf(folders, folders.paths.dirname(holder), `gone-${randomLetters(folders)}`)
    await unless(folders.rename(holder, aside), "ENOENT")
    return "gone"
  } catch (error) {
    if (hasCode(error, "EXDEV")) return "fixed"
    throw error
  }
}

const clearAside = async (folders: FolderBackend, lock: string, name: string): Promise<void> => {
  if (SET_ASIDE.test(name)) await quietly(folders.removeTree(childOf(folders, lock, name)))
}

/** Removes the folders of holders that seem to have ended, and gives the names of all by their fates. */
export const clearStale = async (folders: FolderBackend, lock: string): Promise<Record<Fate, Array<string>>> => {
  const { host } = folders
  const names: Record<Fate, Array<string>> = { held: [], gone: [], fixed: [] }
  for (const { name } of (await unless(folders.list(lock), "ENOENT")) ?? []) {
    const [, maker, retries] = HOLDER.exec(name) ?? []
    const path = childOf(folders, lock, name)
    await clearAside(folders, lock, name)
    if (maker === undefined) continue
    const status = await unless(folders.status(path, false), "ENOENT")
    if (status === undefined) continue
    const overdue = Math.abs(host.now() - status.modifiedMillis) > PATIENCE_MILLIS * 2 ** Number(retries)
    const fate = overdue || host.hasEnded(maker) ? await discard(folders, path) : "held"
    names[fate].push(name)
  }
  return names
}

/** The holders in this thread whose clean-up failed, for the next taker here to finish. */
const unreleased = new WeakMap<Host, Set<string>>()

const release = async (folders: FolderBackend, own: string): Promise<void> => {
  const left = unreleased.get(folders.host) ?? new Set()
  unreleased.set(folders.host, left.add(own))
  await folders.removeFolder(own).catch((error) => (hasCode(error, "ENOENT") ? undefined : discard(folders, own)))
  left.delete(own)
}

const acquire = async (folders: FolderBackend, lock: string, retries: number, isWanted: () => boolean) => {
  for (const own of unreleased.get(folders.host) ?? []) if (own.startsWith(lock)) await release(folders, own)
  for (let tries = 0; isWanted(); tries++) {
    const others = tries > 0 ? await clearStale(folders, lock) : undefined
    if (others !== undefined && others.held.length > 0) {
      await folders.host.pause(tries)
      continue
    }
    const name = `${folders.host.processName()}-${retries}-${randomLetters(folders)}`
    assert(HOLDER.test(name), "other takers know a holder's folder by its name")
    const own = childOf(folders, lock, name)
    let alone = false
    try {
      await folders.makeFolder(own, false)
      const names = (await folders.list(lock)).map((entry) => entry.name)
      const holders = names.filter((other) => HOLDER.test(other) && !others?.fixed.includes(other))
      alone = holders.length === 1 && holders[0] === name
      if (alone && others === undefined) for (const other of names) await clearAside(folders, lock, other)
      if (alone) return own
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error
      await unless(folders.makeFolder(lock, false), "EEXIST")
      continue
    } finally {
      if (!alone) await quietly(release(folders, own))
    }
    await folders.host.pause(tries)
  }
  return undefined
}

/**
 * Runs `body` under the lock, with the holder's own folder, until it returns true. It returns false for a step that
 * failed with `ENOENT`, which is how a lock that was taken away shows. Nothing runs once `isWanted` is false.
 */
export const withFolderLock = async (
  folders: FolderBackend,
  lock: string,
  isWanted: () => boolean,
  body: (own: string) => Promise<boolean>
): Promise<void> => {
  for (let retries = 0; retries <= MAX_RETRIES; retries++) {
    const own = await acquire(folders, lock, retries, isWanted)
    if (own === undefined) return
    try {
      if (await body(own)) return
    } finally {
      await quietly(release(folders, own))
    }
  }
  throw new FileError({ code: "EBUSY", description: "it was taken away again and again", syscall: "lock", path: lock })
}
