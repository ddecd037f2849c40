/** What Files, KvStore and Ini need from a layer family, beside open files. Each call rejects with a `FileError`. */

export type EntryKind = "file" | "folder" | "symlink" | "other"

export interface Status {
  readonly kind: EntryKind
  readonly size: number
  /** The permission bits alone. */
  readonly mode: number
  readonly uid: number
  readonly gid: number
  readonly createdMillis: number
  readonly accessedMillis: number
  readonly modifiedMillis: number
}

export interface Listed {
  readonly name: string
  readonly kind: EntryKind
}

/** As in `node:path`. */
export interface Paths {
  readonly sep: string
  resolve(...parts: Array<string>): string
  isAbsolute(path: string): boolean
  dirname(path: string): string
  basename(path: string): string
}

/** The process that the code runs in, and what only it can give. Each thread has one, whatever layers it builds. */
export interface Host {
  /** Lower-case letters, digits and `_`. */
  processName(): string
  /** True only if that process is known to have ended. */
  hasEnded(processName: string): boolean
  /** The time that a file changed now would have. */
  now(): number
  /** Waits before another try at something that was busy. It waits longer as `tries` grows, up to some milliseconds. */
  pause(tries: number): Promise<void>
  /** From 0 up to, but not including, `bound`. Others cannot predict it. */
  random(bound: number): number
  /** In hexadecimal. */
  sha256(text: string): string
  /** `PROCESS_MEMORY_BYTES` that start as zeros, and are the same on every thread. */
  processMemory(): ArrayBufferLike
  /** `hear` gets all that is told from now on, by any thread that has that memory. `miss` is called in place of any that is lost. */
  followRenames(hear: (hash: string, ticket: number) => void, miss: () => void): RenameNews
}

/** Which call has replaced which file, by the `sha256` of its path. A thread may hear of one rename twice. */
export interface RenameNews {
  tell(hash: string, ticket: number): void
  /** Resolves once this thread has heard, or missed, all that was told before. `ticket` is the caller's. */
  catchUp(ticket: number): Promise<void>
  close(): void
}

/** A file's POSIX ACL, or its lack of one. */
export interface Acl {
  /** Undefined if there is no telling. */
  readonly isPresent: boolean | undefined
  /**
   * Gives it to an empty draft, in place of any that the draft has inherited from the file's folder. It may copy the mode
   * too. False if that cannot be done, and core then narrows the mode.
   */
  copyTo(draft: string): Promise<boolean>
  /** False if the file may have been given another since. */
  isCurrent(): Promise<boolean>
}

/** A file's bytes, or that `readFile` would fail with `ENOENT`. Undefined if only `readFile` can tell. */
export type QuickRead = Uint8Array | "missing" | undefined

/**
 * Reads small files of one tree that its caller made, so it may take each to be as local and as ordinary as the last. It
 * answers at once where it can, holds no descriptor while it waits, and never fails.
 */
export type QuickReader = (path: string) => QuickRead | Promise<QuickRead>

export interface FolderBackend {
  readonly paths: Paths
  readonly host: Host
  status(path: string, follow: boolean): Promise<Status>
  /** In the order of their names. One that is removed meanwhile may be left out, and is no error. */
  list(path: string): Promise<Array<Listed>>
  /** Undefined if it is larger than `maxBytes`. */
  readFile(path: string, maxBytes: number): Promise<Uint8Array | undefined>
  /** Absent where `readFile` is the quickest way. */
  makeQuickReader?(): QuickReader | undefined
  /**
   * Makes a file that anyone may use whom the umask allows, and syncs its bytes, with less delay than an open file has. Many
   * at once would not share the disk's flushes. Undefined if it has no such way for these bytes.
   */
  readonly writeLone?: (path: string, bytes: Uint8Array) => Promise<void> | undefined
  readLink(path: string): Promise<string>
  realPath(path: string): Promise<string>
  canExecute(path: string): Promise<boolean>
  diskSpace(path: string): Promise<{ readonly totalBytes: number; readonly freeBytes: number }>
  makeFolder(path: string, withParents: boolean): Promise<void>
  /** Makes the changes to its entries durable. */
  syncFolder(path: string): Promise<void>
  rename(from: string, to: string): Promise<void>
  link(from: string, to: string): Promise<void>
  chmod(path: string, mode: number): Promise<void>
  chown(path: string, uid: number, gid: number): Promise<void>
  /** Of a file that is about to be replaced. Absent where files have no POSIX ACLs. */
  readonly readAcl?: ((path: string) => Promise<Acl>) | undefined
  removeFile(path: string): Promise<void>
  removeFolder(path: string): Promise<void>
  /** It follows no link, and a missing path is no error. */
  removeTree(path: string): Promise<void>
}
