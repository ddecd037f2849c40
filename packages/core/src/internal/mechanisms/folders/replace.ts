/**
 * Replaces a file, so that of the calls that overlap in a process, the one that started last wins.
 *
 * 1. A call takes a ticket as it starts. It then writes its draft, and waits for nobody to do so.
 * 2. The renames over one file go one at a time, each entered in the log first.
 * 3. A call that finds a later call's rename done has been overtaken. It removes its draft and succeeds, as if it had
 *    been just before. A rename that failed overtakes nobody.
 * 4. A rename that stays pending may belong to a dead thread. A later call then removes that draft, so that the rename
 *    has happened or never will, and goes on. An earlier call cannot learn which, and fails.
 */
import { FileError } from "../../../PalError.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import type { FolderBackend } from "../../backends/FolderBackend.js"
import { type Narrowed, readAccess } from "./access.js"
import { childOf, hasCode, quietly, randomLetters, unless } from "./basics.js"
import { writeNew } from "./durable.js"
import { isAfter, type Key, keyOf, RenameLog } from "./RenameLog.js"
import { findTarget, realFolderOf } from "./target.js"

/** Pauses for one pending rename, some ten seconds in all. Unlike time, they do not pass while this thread is blocked. */
const PATIENT_TRIES = 500

interface Call {
  readonly folders: FolderBackend
  readonly log: RenameLog
  readonly ticket: number
  readonly target: string
  readonly letters: string
}

const draftOf = ({ folders, target }: Call, letters: string): string =>
  childOf(folders, folders.paths.dirname(target), `.replacing-${letters}`)

/** The same for every spelling of the target. The draft must exist: it shows whether its folder ignores case. */
const identify = async (call: Call): Promise<Key> => {
  const { folders, letters, target } = call
  const name = folders.paths.basename(target)
  const lowerName = name.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  const [folder, draftInUpperCase] = await Promise.all([
    realFolderOf(folders, target),
    lowerName === name ? undefined : unless(folders.status(draftOf(call, letters.toUpperCase()), false), "ENOENT")
  ])
  return keyOf(folders.host.sha256(childOf(folders, folder, draftInUpperCase === undefined ? name : lowerName)))
}

/** Enters the call's rename in the log, and gives its position. Undefined if the call has been overtaken. */
const takeTurn = async (call: Call, key: Key): Promise<number | undefined> => {
  const { folders, letters, log, target, ticket } = call
  let awaited: number | undefined
  let tries = 0

  for (;;) {
    const head = log.head(key)
    const latest = log.latest(key, head)
    const isLater = latest !== undefined && isAfter(latest.ticket, ticket)
    if (isLater && latest.isDone) return undefined

    if (latest?.isDone === false) {
      tries = latest.position === awaited ? tries + 1 : 0
      awaited = latest.position
      if (tries < PATIENT_TRIES) {
        await folders.host.pause(tries)
        continue
      }

      const description = "a later replacement of it does not finish"
      if (isLater) throw new FileError({ code: "EBUSY", description, syscall: "replace", path: target })
      await unless(folders.removeFile(draftOf(call, latest.letters)), "ENOENT")
    }

    const position = log.tryAdd(key, head, ticket, letters)
    if (position !== undefined) return position
  }
}

/** False if the call was overtaken. */
const renameInTurn = async (call: Call): Promise<boolean> => {
  const { folders, letters, log, target } = call
  const key = await identify(call)

  // A draft that is missing may have been removed by a later call, whose outcome the second round waits for.
  for (let round = 1; ; round++) {
    const position = await takeTurn(call, key)
    if (position === undefined) return false

    try {
      await folders.rename(draftOf(call, letters), target)
      log.settle(position, true)
      return true
    } catch (error) {
      log.settle(position, false)
      if (round === 2 || !hasCode(error, "ENOENT")) throw error
    }
  }
}

export const replace = async (files: FileBackend, path: string, bytes: Uint8Array): Promise<Narrowed | undefined> => {
  const { folders } = files
  const log = new RenameLog(folders.host.processMemory())
  const ticket = log.takeTicket()

  const [target, status] = await findTarget(folders, path)
  const access = await readAccess(folders, target, status)
  const call: Call = { folders, log, ticket, target, letters: randomLetters(folders) }
  const draft = draftOf(call, call.letters)

  let narrowed: Narrowed | undefined
  let isRenamed = false
  try {
    narrowed = await writeNew(files, draft, bytes, access)
    isRenamed = await renameInTurn(call)
  } finally {
    if (!isRenamed) await quietly(folders.removeFile(draft))
  }

  // A call that was overtaken syncs too, since the later one may not have yet.
  await Promise.all([folders.syncFolder(folders.paths.dirname(target)), isRenamed && access?.acl?.onReplaced?.()])
  return isRenamed ? narrowed : undefined
}
