/**
 * The drafts that lie beside the files of a folder, and how those of a process that has ended are found without listing it.
 *
 *   .replacing-LETTERS             a draft
 *   .replacing/PROCESS-LETTERS     its note: an empty folder, whose name says who made it
 *
 * 1. A note is made before its draft, and removed after it. The folder of notes goes with the last of them.
 * 2. A call that finds that folder there removes the drafts and notes of the processes that are known to have ended, and
 *    those that its own thread has failed to remove.
 * 3. No replacement depends on a note. Where one cannot be made, as among another user's, the draft goes without.
 */
import type { FolderBackend, Host } from "../../backends/FolderBackend.js"
import { present } from "../base/invariant.js"
import { childOf, hasCode, quietly, unless } from "./basics.js"

const NOTES = ".replacing"
const NOTE = /^([a-z0-9_]+)-([a-z]{12})$/
/** Another call may remove the folder of notes just after this one has found it. */
const MAX_TRIES = 16

export const draftIn = (folders: FolderBackend, folder: string, letters: string): string =>
  childOf(folders, folder, `${NOTES}-${letters}`)

export const removeDraft = (folders: FolderBackend, folder: string, letters: string): Promise<unknown> =>
  unless(folders.removeFile(draftIn(folders, folder, letters)), "ENOENT")

/** Never rejects. `hasOthers` says that the folder of notes was there already. */
const makeNote = async (folders: FolderBackend, notes: string, note: string) => {
  const failureOf = (path: string) =>
    folders.makeFolder(path, false).then(
      () => undefined,
      (error: unknown) => error
    )
  for (let tries = 1; ; tries++) {
    const refusal = await failureOf(notes)
    const hasOthers = hasCode(refusal, "EEXIST")
    if (refusal !== undefined && !hasOthers) return { hasNote: false, hasOthers }

    const failure = await failureOf(note)
    if (!hasCode(failure, "ENOENT") || tries === MAX_TRIES) return { hasNote: failure === undefined, hasOthers }
  }
}

/** Writes the draft, and says whether it has renamed it. Otherwise the draft is removed. */
type Use = (draft: string) => Promise<boolean>

/** One thread's drafts. */
class Drafts {
  /** By folder. */
  private readonly counts = new Map<string, number>()
  /** The names of the notes that it has failed to remove. */
  private readonly left = new Set<string>()

  async run(folders: FolderBackend, folder: string, letters: string, use: Use): Promise<void> {
    const { counts } = this
    const notes = childOf(folders, folder, NOTES)
    const name = `${folders.host.processName()}-${letters}`
    const note = childOf(folders, notes, name)
    const count = (counts.get(folder) ?? 0) + 1
    counts.set(folder, count)

    const { hasNote, hasOthers } = await makeNote(folders, notes, note)
    let isRenamed = false
    try {
      // Of many calls at once only a few look, or each would list the notes of all the others.
      if (hasOthers && (count === 1 || folders.host.random(count) === 0))
        await quietly(this.sweep(folders, folder, notes))
      isRenamed = await use(draftIn(folders, folder, letters))
    } finally {
      try {
        if (!isRenamed) await removeDraft(folders, folder, letters)
        if (hasNote) await unless(folders.removeFolder(note), "ENOENT")
      } catch {
        if (hasNote) this.left.add(name)
      }

      const others = present(counts.get(folder), "a draft is counted until it is gone") - 1
      if (others > 0) counts.set(folder, others)
      else counts.delete(folder)
      if (others === 0) await quietly(folders.removeFolder(notes))
    }
  }

  private async sweep(folders: FolderBackend, folder: string, notes: string): Promise<void> {
    const hasEnded = new Map<string, boolean>()
    for (const { name } of await folders.list(notes)) {
      const [, maker, letters] = NOTE.exec(name) ?? []
      if (maker === undefined) continue
      if (!hasEnded.has(maker)) hasEnded.set(maker, folders.host.hasEnded(maker))
      if (!hasEnded.get(maker) && !this.left.has(name)) continue

      const removeNote = () => folders.removeFolder(childOf(folders, notes, name))
      await quietly(
        removeDraft(folders, folder, letters)
          .then(removeNote)
          .then(() => this.left.delete(name))
      )
    }
  }
}

const draftsByHost = new WeakMap<Host, Drafts>()

export const withDraft = (folders: FolderBackend, folder: string, letters: string, use: Use): Promise<void> => {
  const drafts = draftsByHost.get(folders.host) ?? new Drafts()
  draftsByHost.set(folders.host, drafts)
  return drafts.run(folders, folder, letters, use)
}
