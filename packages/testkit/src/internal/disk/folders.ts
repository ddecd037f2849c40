/** The backend of Files, KvStore and Ini on the simulated disk. */
import { createHash } from "node:crypto"
import { posix } from "node:path"
import { type FolderBackend, type Host, PROCESS_MEMORY_BYTES, type Status } from "@effect-pal/core/backend/thread"
import type { DiskOperation } from "../Faults.js"
import type { Disk, Opened } from "./Disk.js"
import { asFileError, fileError } from "./Errno.js"
import { type Node, permits, SEARCH, sizeOf } from "./nodes.js"
import * as trees from "./trees.js"
import { notAFile } from "./Volume.js"

/** The disk never fills by itself, only by a fault. */
const TOTAL_BYTES = 2 ** 40
/** Until then a holder is waited for without the Clock, which is enough unless a fault delays it. */
const PROMPT_TRIES = 64

const kindOf = ({ kind }: Node): Status["kind"] => (kind === "socket" ? "other" : kind)

const statusOf = (node: Node): Status => ({
  kind: kindOf(node),
  size: sizeOf(node),
  mode: node.mode,
  uid: node.uid,
  gid: node.gid,
  createdMillis: node.birthMillis,
  accessedMillis: node.accessedMillis,
  modifiedMillis: node.modifiedMillis
})

const usedBytes = (node: Node): number => {
  if (node.kind === "folder") return [...node.entries.values()].reduce((sum, child) => sum + usedBytes(child), 0)
  return node.kind === "file" ? node.contents.usedBytes : 0
}

/** Each power cut ends the process, and what runs after it is another. */
const makeHost = (disk: Disk): Host => {
  let memory: ArrayBuffer | undefined
  const followers = new Set<(hash: string, ticket: number) => void>()
  return {
    processName: () => `boot_${disk.boot}`,
    hasEnded: (processName) => processName.startsWith("boot_") && processName !== `boot_${disk.boot}`,
    now: () => disk.steps.now(),
    pause: (tries) => new Promise((resolve) => disk.steps.timer(tries < PROMPT_TRIES ? 0 : 10, resolve)),
    random: (bound) => disk.random.below(bound),
    sha256: (text) => createHash("sha256").update(text).digest("hex"),
    processMemory() {
      memory ??= new ArrayBuffer(PROCESS_MEMORY_BYTES)
      return memory
    },
    followRenames(hear) {
      followers.add(hear)
      return {
        tell(hash, ticket) {
          for (const follower of followers) follower(hash, ticket)
        },
        catchUp: async () => {},
        close: () => void followers.delete(hear)
      }
    }
  }
}

export const makeFolders = (disk: Disk): FolderBackend => {
  const { volume } = disk
  // Of two paths the new one comes first, since errors name it.
  const call = <A>(operation: DiskOperation, syscall: string, paths: [string, ...Array<string>], run: () => A) =>
    asFileError(
      syscall,
      paths[0],
      disk.call(operation, syscall, paths, run, { shown: paths.toReversed(), named: paths.toReversed() })
    )
  const withOpen = <A>(syscall: string, path: string, use: (opened: Opened) => Promise<A>) =>
    asFileError(syscall, path, trees.withOpen(asFileError("open", path, trees.open(disk, path, "r")), use))

  return {
    paths: { ...posix, resolve: (...parts) => posix.resolve("/", ...parts) },
    host: makeHost(disk),
    status: (path, follow) =>
      asFileError(follow ? "stat" : "lstat", path, trees.stat(disk, path, follow).then(statusOf)),
    list: (path) =>
      call("list", "scandir", [path], () => volume.list(path).map(([name, node]) => ({ name, kind: kindOf(node) }))),
    readFile: (path, maxBytes) =>
      withOpen("read", path, async (opened) => {
        if (opened.node.kind !== "file") throw fileError(notAFile(opened.node, path), "open", path)
        return opened.node.contents.size > maxBytes ? undefined : new Uint8Array(await trees.readAll(opened))
      }),
    readLink: (path) => call("stat", "readlink", [path], () => volume.readLink(path)),
    realPath: (path) => call("stat", "realpath", [path], () => volume.realPath(path)),
    canExecute: (path) =>
      call("stat", "access", [path], () => {
        const node = volume.find("access", path, true)
        return (node.mode & 0o111) !== 0 && permits(volume.user, node, SEARCH)
      }),
    diskSpace: (path) =>
      call("stat", "statfs", [path], () => {
        volume.find("statfs", path, true)
        return { totalBytes: TOTAL_BYTES, freeBytes: TOTAL_BYTES - usedBytes(volume.root) }
      }),
    makeFolder: async (path, withParents) =>
      void (await asFileError<unknown>(
        "mkdir",
        path,
        (withParents ? trees.makeFolders : trees.makeFolder)(disk, path, 0o777)
      )),
    syncFolder: (path) => withOpen("fsync", path, (opened) => opened.sync()),
    rename: (from, to) => call("rename", "rename", [to, from], () => volume.rename(from, to)),
    link: (from, to) => call("create", "link", [to, from], () => volume.link(from, to)),
    chmod: (path, mode) => call("change", "chmod", [path], () => volume.chmod(path, mode)),
    chown: (path, uid, gid) => call("change", "chown", [path], () => volume.chown(path, uid, gid)),
    removeFile: (path) => call("remove", "unlink", [path], () => volume.unlink(path)),
    removeFolder: (path) => call("remove", "rmdir", [path], () => volume.removeFolder(path)),
    removeTree: (path) => asFileError("remove", path, trees.remove(disk, path, true, true))
  }
}
