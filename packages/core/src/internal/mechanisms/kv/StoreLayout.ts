/** A file store's folder: opening it, reading from it, and drafts. Readers take no lock, since a value appears by a rename. */
import { LimitExceeded, StoreError } from "../../../PalError.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import type { FolderBackend } from "../../backends/FolderBackend.js"
import { MAX_LISTED_KEYS, MAX_STORED_VALUE_BYTES } from "../base/limits.js"
import { childOf, hasCode, quietly, unless } from "../folders/basics.js"
import { writeNew } from "../folders/durable.js"
import { clearStale, withFolderLock } from "../folders/FolderLock.js"
import { Descriptors } from "./Descriptors.js"
import * as format from "./format.js"
import type { Levels } from "./keys.js"

/** Room for the longest key, as JSON. */
const MAX_FILE_BYTES = MAX_STORED_VALUE_BYTES + (1 << 20)

/** Where a key is stored. */
export interface Place {
  readonly levels: Levels
  /** From the store's own folder down to the one that holds the file. */
  readonly above: ReadonlyArray<string>
  readonly file: string
  /** The folder of the keys below it. */
  readonly below: string
  readonly isHashed: boolean
}

export interface Listing {
  readonly keys: Array<Levels>
  /** The files whose keys cannot be told. */
  readonly damaged: Array<string>
}

/** `bytes` are those of the place's file. */
export const valueIn = ({ file, isHashed }: Place, bytes: Uint8Array): Uint8Array =>
  isHashed ? format.splitKey(file, bytes).value : bytes

export class StoreLayout {
  readonly folders: FolderBackend
  readonly lock: string
  private readonly descriptors: Descriptors
  private readonly keys: string
  private readonly versionFile: string

  private constructor(
    private readonly files: FileBackend,
    private readonly root: string
  ) {
    this.descriptors = new Descriptors(files.folders.host)
    this.folders = this.descriptors.bound(files.folders)
    this.keys = childOf(this.folders, root, format.KEYS_FOLDER)
    this.lock = childOf(this.folders, root, format.LOCK_FOLDER)
    this.versionFile = childOf(this.folders, root, format.VERSION_FILE)
  }

  /** Makes the store if the folder has none. */
  static async open(files: FileBackend, folder: string): Promise<StoreLayout> {
    const { folders } = files
    await folders.makeFolder(folder, true)
    const layout = new StoreLayout(files, await folders.realPath(folder))
    const isMade = async () => (await unless(folders.status(layout.versionFile, true), "ENOENT")) !== undefined
    if (!(await isMade())) await layout.create(isMade)
    await layout.checkVersion()
    // A store that is read-only can still be read.
    await quietly(clearStale(layout.folders, layout.lock))
    return layout
  }

  async checkVersion(): Promise<void> {
    format.checkVersion(this.versionFile, await this.folders.readFile(this.versionFile, 4096))
  }

  placeOf(levels: Levels): Place {
    const { folders } = this
    const above = [this.root]
    let below = this.keys
    let isHashed = false
    for (const level of levels) {
      const name = format.nameOf(folders.host, level)
      isHashed ||= format.isHashed(name)
      above.push(below)
      below += folders.paths.sep + name
    }
    return { levels, above, file: below + format.VALUE_SUFFIX, below, isHashed }
  }

  async read(place: Place): Promise<Uint8Array | undefined> {
    const bytes = await this.readFile(place.file)
    return bytes && valueIn(place, bytes)
  }

  /** `isLone` says that no other draft is being written. */
  async writeDraft(path: string, bytes: Uint8Array, isLone: boolean): Promise<void> {
    await this.descriptors.use<unknown>(() => {
      const lone = isLone ? this.folders.writeLone?.(path, bytes) : undefined
      return lone ?? writeNew(this.files, path, bytes)
    })
  }

  async list({ below, isHashed, levels }: Place): Promise<Listing> {
    const listing: Listing = { keys: [], damaged: [] }
    const { damaged, keys } = listing
    /** `prefix` is undefined below a hashed name. */
    const visit = async (folder: string, prefix: Levels | undefined): Promise<void> => {
      for (const entry of (await unless(this.folders.list(folder), "ENOENT")) ?? []) {
        const isValue = entry.kind === "file" && entry.name.endsWith(format.VALUE_SUFFIX)
        const name = isValue ? entry.name.slice(0, -format.VALUE_SUFFIX.length) : entry.name
        const level = format.levelOf(name)
        if (!(isValue || entry.kind === "folder") || (level === undefined && !format.isHashed(name))) continue
        const path = childOf(this.folders, folder, entry.name)
        const key = level === undefined || prefix === undefined ? undefined : [...prefix, level]
        if (!isValue) await visit(path, key)
        else if (key !== undefined) keys.push(key)
        else await this.listHashed(path, listing)
        if (keys.length + damaged.length > MAX_LISTED_KEYS)
          throw new LimitExceeded({ resource: "keys in one list", limit: MAX_LISTED_KEYS })
      }
    }
    await visit(below, isHashed ? undefined : levels)
    return listing
  }

  /** The key in the file counts only if it leads back to that file. */
  private async listHashed(path: string, { damaged, keys }: Listing): Promise<void> {
    try {
      const bytes = await this.readFile(path)
      if (bytes === undefined) return

      const { levels } = format.splitKey(path, bytes)
      if (this.placeOf(levels).file === path) keys.push(levels)
      else damaged.push(path)
    } catch (error) {
      if (!(error instanceof StoreError)) throw error
      damaged.push(path)
    }
  }

  private async readFile(path: string): Promise<Uint8Array | undefined> {
    try {
      const bytes = await this.folders.readFile(path, MAX_FILE_BYTES)
      if (bytes !== undefined) return bytes
    } catch (error) {
      if (hasCode(error, "ENOENT")) return undefined
      throw error
    }
    throw new StoreError({ reason: "Damaged", path, detail: "it is larger than any value" })
  }

  /** The version file comes last, so where there is one, the way to the store is durable. */
  private async create(isMade: () => Promise<boolean>): Promise<void> {
    const { folders, root, versionFile } = this
    const keys = await unless(folders.status(this.keys, false), "ENOENT")
    if (keys !== undefined && !(await isMade())) {
      const detail = `it has an entry "${format.KEYS_FOLDER}", and no ${format.VERSION_FILE}`
      throw new StoreError({ reason: "NotAStore", path: root, detail })
    }
    for (let folder = root; folder !== folders.paths.dirname(folder); ) {
      folder = folders.paths.dirname(folder)
      await unless(folders.syncFolder(folder), "EACCES", "EROFS")
    }
    await withFolderLock(
      folders,
      this.lock,
      () => true,
      async (own) => {
        if (await isMade()) return true
        const draft = childOf(folders, own, "version")
        const write = this.writeDraft(draft, format.versionBytes(), false).then(() =>
          folders.rename(draft, versionFile)
        )
        await unless(write, "ENOENT")
        return isMade()
      }
    )
    await folders.syncFolder(root)
  }
}
