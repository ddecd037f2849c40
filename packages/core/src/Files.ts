/**
 * What Effect's FileSystem lacks. It works on the disk that `AsyncFile` does, and so inside tasks too.
 *
 * Interrupting a function that changes the disk waits for it to finish. The others return at once.
 */

import "#requirements"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { fromBatches } from "#twin/batches.js"
import { AsyncFile, type File } from "./AsyncFile.js"
import type { Bytes } from "./ConstBuffer.js"
import type { EntryKind, FolderBackend, Status } from "./internal/backends/FolderBackend.js"
import { checkChoice, checkFunction, checkOptions, invalid, toUtf8 } from "./internal/mechanisms/base/check.js"
import type { Narrowed } from "./internal/mechanisms/folders/access.js"
import { checkPath, childOf, quietly, randomLetters, unless } from "./internal/mechanisms/folders/basics.js"
import * as durable from "./internal/mechanisms/folders/durable.js"
import { replace as replaceFile } from "./internal/mechanisms/folders/replace.js"
import { type Entry, Walker } from "./internal/mechanisms/folders/Walker.js"
import { wildcard } from "./internal/mechanisms/folders/wildcard.js"
import { bytesOf } from "./internal/mechanisms/memory/Handle.js"
import { attempt, fromPromise } from "./internal/services/base/attempt.js"
import { warnNarrowed } from "./internal/services/files/warnNarrowed.js"
import { changing, currentFiles, reading } from "./internal/services/files/withFiles.js"
import type { Closed, FileError, InvalidArgument, Unsupported } from "./PalError.js"

export type { Entry, EntryKind }

type Result<A> = Effect.Effect<A, FileError | InvalidArgument, AsyncFile>

const ABSENT = ["ENOENT", "ENOTDIR", "ELOOP"]

const hasKind = (operation: string, path: string, kind: EntryKind): Result<boolean> =>
  reading(async ({ folders }) => {
    const status = await unless(folders.status(checkPath(operation, "path", path), kind !== "symlink"), ...ABSENT)
    return status?.kind === kind
  })

/** Whether it is a regular file, or a link to one. */
export const isFile = (path: string): Result<boolean> => hasKind("Files.isFile", path, "file")

/** Whether it is a folder, or a link to one. */
export const isFolder = (path: string): Result<boolean> => hasKind("Files.isFolder", path, "folder")

/** Whether it is a symbolic link, whatever it leads to. */
export const isSymlink = (path: string): Result<boolean> => hasKind("Files.isSymlink", path, "symlink")

/** Whether it is a file that this process may run. On Windows that goes by `PATHEXT`. */
export const isExecutable = (path: string): Result<boolean> =>
  Effect.flatMap(hasKind("Files.isExecutable", path, "file"), (found) =>
    reading(async ({ folders }) => found && folders.canExecute(path))
  )

/** The size of the file system that holds `path`, and how much of it this user can still fill. */
export const diskSpace = (path: string): Result<{ readonly totalBytes: number; readonly freeBytes: number }> =>
  reading(({ folders }) => folders.diskSpace(checkPath("Files.diskSpace", "path", path)))

/**
 * Gives a file new contents, or makes it, atomically and durably. Its permissions and POSIX ACL stay, or where they cannot,
 * are narrowed with a warning. A symbolic link to it stays one. If the process is killed meanwhile, the next replacement in
 * that folder removes its draft.
 *
 * Of calls that overlap in one process, on any threads, the last to start wins unless it fails.
 */
export const replace = (
  path: string,
  data: Bytes | string
): Effect.Effect<void, FileError | InvalidArgument | Closed, AsyncFile> =>
  changing<Narrowed | undefined, FileError | InvalidArgument | Closed>((files) => {
    const bytes =
      typeof data === "string"
        ? toUtf8("Files.replace", "data", data)
        : new Uint8Array(bytesOf("Files.replace", "data", data))
    return replaceFile(files, checkPath("Files.replace", "path", path), bytes)
  }).pipe(Effect.flatMap(warnNarrowed), Effect.uninterruptible)

/** Renames, and fails with `EEXIST` if the new name is taken. Of several that race for a name, one wins. */
export const renameToNew = (from: string, to: string): Result<void> =>
  changing((files) =>
    durable.renameToNew(files, checkPath("Files.renameToNew", "from", from), checkPath("Files.renameToNew", "to", to))
  )

/**
 * Makes a file that only its owner can read, at a path whose last `^^^` becomes random letters. When the Scope ends it
 * is removed, unless it was renamed.
 */
export const openTemporary = (
  template: string
): Effect.Effect<File, FileError | InvalidArgument | Unsupported | Closed, AsyncFile | Scope.Scope> =>
  Effect.gen(function* () {
    const operation = "Files.openTemporary"
    const { folders } = yield* currentFiles
    const path = yield* attempt<string, InvalidArgument>(() => {
      const at = checkPath(operation, "template", template).lastIndexOf("^^^")
      if (!folders.paths.basename(template).includes("^^^"))
        throw invalid(operation, "template", "a path with ^^^ in its name", template)
      return template.slice(0, at) + randomLetters(folders) + template.slice(at + 3)
    })
    return yield* Effect.acquireRelease(
      (yield* AsyncFile).open(path, { exclusive: true, permissions: 0o600 }),
      (file) =>
        Effect.zipRight(
          Effect.ignore(file.close),
          Effect.promise(() => quietly(folders.removeFile(path)))
        )
    )
  })

/** Removes a file, a link or an empty folder. */
export const remove = (path: string): Result<void> =>
  changing(async ({ folders }) => {
    const { kind } = await folders.status(checkPath("Files.remove", "path", path), false)
    return kind === "folder" ? folders.removeFolder(path) : folders.removeFile(path)
  })

const checkNotRoot = async (operation: string, folders: FolderBackend, path: string): Promise<void> => {
  const real = await folders.realPath(path)
  if (folders.paths.dirname(real) === real) throw invalid(operation, "path", "something below a root", path)
}

/** Removes whatever is at `path`, if anything is, with all below it. It follows no link, and refuses a root. */
export const removeTree = (path: string): Result<void> =>
  changing(async ({ folders }) => {
    const operation = "Files.removeTree"
    const name = folders.paths.basename(checkPath(operation, "path", path))
    if (["", ".", ".."].includes(name)) throw invalid(operation, "path", "a path that ends in a name", path)
    // A trailing slash would follow a link.
    const bare = path.slice(0, path.lastIndexOf(name) + name.length)
    await folders.removeTree(bare)
  })

/** Options of `walk`. */
export interface WalkOptions {
  /** When a folder is given: never (the default), before its contents, after them, or both. */
  readonly folders?: "none" | "first" | "last" | "both" | undefined
  /** If false, a folder inside is given once, like a file, and is not entered. */
  readonly recursive?: boolean | undefined
  /** If false, the folder that is walked is never given. */
  readonly self?: boolean | undefined
  /** Says whether to keep an entry. A folder that is left out is not entered. */
  readonly filter?: ((entry: Entry) => boolean) | undefined
  /** Gives paths with `/` on Windows too. */
  readonly forwardSlashes?: boolean | undefined
}

/** Ends at the first empty batch. */
const batches = <A>(take: () => Promise<Array<A>>): Stream.Stream<A, FileError> =>
  fromBatches(Effect.map(fromPromise<Array<A>, FileError>(take), (batch) => (batch.length === 0 ? undefined : batch)))

/** All below a folder, depth first and in the order of the names. It follows no link inside, and refuses a root. */
export const walk = (
  path: string,
  options: WalkOptions = {}
): Stream.Stream<Entry, FileError | InvalidArgument, AsyncFile> =>
  Stream.unwrap(
    reading<Stream.Stream<Entry, FileError>, FileError | InvalidArgument>(async ({ folders }) => {
      const operation = "Files.walk"
      const { filter } = checkOptions(operation, options)
      const when = checkChoice(operation, "folders", options.folders ?? "none", ["none", "first", "last", "both"])
      const flag = (name: "recursive" | "self" | "forwardSlashes", usual: boolean) =>
        checkChoice(operation, name, options[name] ?? usual, [true, false])
      if (filter !== undefined) checkFunction(operation, "filter", filter)
      const walker = new Walker(folders, checkPath(operation, "path", path), {
        first: when === "first" || when === "both",
        last: when === "last" || when === "both",
        recursive: flag("recursive", true),
        self: flag("self", true),
        forwardSlashes: flag("forwardSlashes", false),
        filter
      })
      await checkNotRoot(operation, folders, path)
      return batches(() => walker.take())
    })
  )

/** How many entries a folder has at any depth, itself included: 0 if it is missing, and 1 if it is empty. */
export const countEntries = (path: string): Result<number> =>
  Stream.runCount(walk(path, { folders: "first" })).pipe(
    Effect.catchIf(
      (error) => error._tag === "FileError" && error.code === "ENOENT" && error.path === path,
      () => Effect.succeed(0)
    )
  )

/** What `find` gives for each match. For a link, these are the link's own. */
export interface Found {
  readonly path: string
  readonly name: string
  readonly kind: EntryKind
  readonly size: number
  /** Its owner may not write to it. */
  readonly isReadOnly: boolean
  /** Its name starts with a dot. */
  readonly isHidden: boolean
  readonly created: Date
  readonly accessed: Date
  readonly modified: Date
}

const describe = (path: string, name: string, status: Status): Found => ({
  path,
  name,
  kind: status.kind,
  size: status.kind === "folder" ? 0 : status.size,
  isReadOnly: (status.mode & 0o200) === 0,
  isHidden: name.startsWith("."),
  created: new Date(status.createdMillis),
  accessed: new Date(status.accessedMillis),
  modified: new Date(status.modifiedMillis)
})

const FOUND_BATCH = 64

/** The entries of one folder that match a Windows wildcard, whatever their case: `find("logs/*.txt")`. */
export const find = (pattern: string): Stream.Stream<Found, FileError | InvalidArgument, AsyncFile> =>
  Stream.unwrap(
    reading<Stream.Stream<Found, FileError>, FileError | InvalidArgument>(async ({ folders }) => {
      const last = folders.paths.basename(checkPath("Files.find", "pattern", pattern))
      if (last === "" || last.length > 1024 || !pattern.endsWith(last)) {
        throw invalid("Files.find", "pattern", "a path that ends in a name of at most 1024 characters", pattern)
      }
      const folder = pattern.slice(0, -last.length)
      const matches = wildcard(last)
      const names = (await folders.list(folder || ".")).map(({ name }) => name).filter(matches)
      const lookAt = async (name: string) => {
        const path = folder === "" ? name : childOf(folders, folder, name)
        const status = await unless(folders.status(path, false), "ENOENT")
        return status === undefined ? [] : [describe(path, name, status)]
      }
      let next = 0
      return batches(async () => {
        let found: Array<Found> = []
        for (; found.length === 0 && next < names.length; next += FOUND_BATCH) {
          found = (await Promise.all(names.slice(next, next + FOUND_BATCH).map(lookAt))).flat()
        }
        return found
      })
    })
  )
