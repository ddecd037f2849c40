/** The simulated disk as a plain object, in and out. */
import { posix } from "node:path"
import { present } from "@effect-pal/core/backend/base"
import { invalid, messageOf } from "@effect-pal/core/backend/thread"
import { InvalidArgument } from "@effect-pal/core/PalError"
import { TEMP_FOLDER } from "./fileSystem.js"
import { type Folder, join } from "./nodes.js"
import type { Volume } from "./Volume.js"

/** A file's text or bytes, a symbolic link, or `null` for a folder. */
export type Entry = string | Uint8Array | { readonly symlink: string } | null

/** Entries by path. The folders above an entry need not be listed. */
export type Files = Readonly<Record<string, Entry>>

const OPERATION = "The simulated disk"

export const makeFolders = (volume: Volume, path: string): void => {
  if (path === "/") return
  makeFolders(volume, posix.dirname(path))
  try {
    volume.makeFolder(path, 0o777)
  } catch (error) {
    if (volume.find("mkdir", path, true).kind !== "folder") throw error
  }
}

const add = (volume: Volume, path: string, entry: Entry): void => {
  makeFolders(volume, entry === null ? path : posix.dirname(path))
  if (typeof entry === "string" || entry instanceof Uint8Array) {
    const file = volume.open(path, {
      read: false,
      write: true,
      create: true,
      exclusive: true,
      truncate: false,
      mode: 0o666
    })
    if (file.kind !== "file") return
    file.contents.write(0, typeof entry === "string" ? Buffer.from(entry) : entry)
    file.contents.sync()
  } else if (typeof entry?.symlink === "string") {
    volume.symlink(entry.symlink, path)
  } else if (entry !== null) {
    throw invalid(OPERATION, `files[${JSON.stringify(path)}]`, "text, bytes, { symlink } or null", entry)
  }
}

/** All of it is durable. Throws `InvalidArgument`. */
export const load = (volume: Volume, files: Files): void => {
  volume.makeFolder(TEMP_FOLDER, 0o777)
  volume.chmod(TEMP_FOLDER, 0o1777)
  for (const [path, entry] of Object.entries(files)) {
    try {
      add(volume, posix.resolve("/", path), entry)
    } catch (error) {
      if (error instanceof InvalidArgument) throw error
      throw new InvalidArgument({
        operation: OPERATION,
        argument: "files",
        problem: `cannot hold ${path}: ${messageOf(error)}`
      })
    }
  }
  volume.journal.syncAll()
}

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })

const textOrBytes = (bytes: Uint8Array): string | Uint8Array => {
  try {
    return decoder.decode(bytes)
  } catch {
    return bytes
  }
}

/** Files, links and empty folders, but no sockets. The temporary folder is left out while it is empty. */
export const save = (volume: Volume): Files => {
  const files: Record<string, Entry> = {}
  const visit = (folder: Folder, above: string): void => {
    for (const name of [...folder.entries.keys()].sort()) {
      const node = present(folder.entries.get(name), "each name in a folder has a node")
      const path = join(above, name)
      if (node.kind === "file") files[path] = textOrBytes(node.contents.readAll())
      else if (node.kind === "symlink") files[path] = { symlink: node.target }
      else if (node.kind === "socket") continue
      else if (node.entries.size > 0) visit(node, path)
      else if (path !== TEMP_FOLDER) files[path] = null
    }
  }
  visit(volume.root, "/")
  return files
}
