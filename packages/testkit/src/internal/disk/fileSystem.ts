/** Effect's FileSystem on the simulated disk. */
import { posix } from "node:path"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import { infoOf, platformFile } from "#twin/disk/file.js"
import { ownMembers, rules } from "#twin/disk/members.js"
import type { DiskOperation } from "../Faults.js"
import { checkFlag, checkId, checkLength, checkMode, checkTime } from "./arguments.js"
import type { Disk } from "./Disk.js"
import { READ, WRITE } from "./nodes.js"
import { method } from "./platformErrors.js"
import * as trees from "./trees.js"

export const TEMP_FOLDER = "/tmp"

type TempOptions = Parameters<FileSystem.FileSystem["makeTempFile"]>[0]

export const makeFileSystem = (disk: Disk): FileSystem.FileSystem => {
  const { volume } = disk
  disk.hasFileSystem = true

  /** A method that is one system call. */
  const single = <A>(
    name: string,
    operation: DiskOperation,
    syscall: string,
    paths: [string, ...Array<string>],
    run: () => A
  ) => method(name, paths, () => disk.call(operation, syscall, paths, run, { named: paths }))
  /** `prepare` checks the arguments, and gives the change. */
  const change = (name: string, path: string, prepare: () => () => void) =>
    method(name, [path], () => disk.call("change", name, [path], prepare()))

  const open = (path: string, flag: string, mode: number, followsLink?: boolean) => {
    checkMode(mode)
    return trees.open(disk, path, checkFlag(flag), mode, followsLink)
  }

  const randomName = (length: number) => Array.from({ length }, () => disk.random.below(36).toString(36)).join("")

  const tempFolder = (name: string, options: TempOptions = {}) => {
    const directory = posix.join(options.directory ?? TEMP_FOLDER, ".")
    const start = options.prefix ? posix.join(directory, options.prefix) : `${directory}/`
    return method(name, [start], async () => {
      const path = start + randomName(6)
      await disk.call("create", "mkdtemp", [path], () => volume.makeFolder(path, 0o700), { named: [path] })
      return path
    })
  }
  const tempFile = (name: string, options: TempOptions = {}) =>
    Effect.flatMap(tempFolder(name, options), (folder) => {
      const path = posix.join(folder, randomName(12) + (options.suffix ?? ""))
      return method(name, [path], () => trees.withOpen(trees.open(disk, path, "w+"), async () => path))
    })
  /** After a power cut the folder may be gone, or the disk still off. */
  const cleanUp = (name: string, folder: string) =>
    Effect.orDie(
      method(name, [folder], async () =>
        disk.powered ? trees.remove(disk, folder, true, rules.toleratesMissingTemp || disk.boot > 0) : undefined
      )
    )

  return FileSystem.make({
    access: (path, options) =>
      single("access", "stat", "access", [path], () =>
        volume.access(path, (options?.readable ? READ : 0) | (options?.writable ? WRITE : 0))
      ),
    chmod: (path, mode) => change("chmod", path, () => volume.chmod.bind(volume, path, checkMode(mode))),
    chown: (path, uid, gid) =>
      change("chown", path, () => volume.chown.bind(volume, path, checkId("uid", uid), checkId("gid", gid))),
    utimes: (path, atime, mtime) =>
      change("utime", path, () => {
        const [accessed, modified] = [atime, mtime].map((time) => checkTime(time, disk.steps.now()))
        return () => volume.utimes(path, accessed, modified)
      }),
    link: (from, to) => single("link", "create", "link", [from, to], () => volume.link(from, to)),
    symlink: (target, path) =>
      method("symlink", [target, path], () =>
        disk.call("create", "symlink", [path], () => volume.symlink(target, path), { named: [target, path] })
      ),
    rename: (from, to) => single("rename", "rename", "rename", [from, to], () => volume.rename(from, to)),
    stat: (path) => single("stat", "stat", "stat", [path], () => infoOf(volume.find("stat", path, true))),
    realPath: (path) => method("realPath", [path], () => trees.realPath(disk, path)),
    readLink: (path) => single("readLink", "stat", "readlink", [path], () => volume.readLink(path)),
    copy: (from, to, options) =>
      method("copy", [from, to], () =>
        trees.copy(disk, from, to, {
          overwrite: options?.overwrite ?? false,
          keepTimes: options?.preserveTimestamps ?? false,
          verbatimLinks: rules.copiesLinksVerbatim
        })
      ),
    copyFile: (from, to) => method("copyFile", [from, to], () => trees.copyFile(disk, from, to)),
    // Its type is void, but the real one lets through the first folder that `recursive` made.
    makeDirectory: (path, options) =>
      method<unknown>("makeDirectory", [path], () =>
        (options?.recursive ? trees.makeFolders : trees.makeFolder)(disk, path, checkMode(options?.mode ?? 0o777))
      ),
    readDirectory: (path, options) =>
      method("readDirectory", [path], () => trees.readFolder(disk, path, options?.recursive ?? false)),
    readFile: (path) => method("readFile", [path], () => trees.withOpen(trees.open(disk, path, "r"), trees.readAll)),
    writeFile: (path, data, { flag = "w", mode = 0o666 } = {}) =>
      method("writeFile", [path], () =>
        trees.withOpen(open(path, flag, mode), (opened) =>
          trees.writeAll(opened, flag[0] === "a" ? undefined : 0, data)
        )
      ),
    truncate: (path, length = 0) =>
      method("truncate", [path], () => {
        const size = checkLength(Number(length))
        return trees.withOpen(trees.open(disk, path, "r+"), (opened) => opened.truncate(size))
      }),
    open: (path, options) => {
      const { flag = "r", mode = 0o666 } = options ?? {}
      return Effect.acquireRelease(
        method("open", [path], () => open(path, flag, mode, rules.followsLink(options))),
        (opened) => Effect.orDie(method("open", [opened.fd], () => opened.close()))
      ).pipe(Effect.map((opened) => platformFile(opened, flag[0] === "a")))
    },
    makeTempDirectory: (options) => tempFolder("makeTempDirectory", options),
    makeTempDirectoryScoped: (options) =>
      Effect.acquireRelease(tempFolder("makeTempDirectoryScoped", options), (folder) =>
        cleanUp("makeTempDirectoryScoped", folder)
      ),
    makeTempFile: (options) => tempFile("makeTempFile", options),
    makeTempFileScoped: (options) =>
      Effect.acquireRelease(tempFile("makeTempFileScoped", options), (path) =>
        cleanUp("makeTempFileScoped", posix.dirname(path))
      ),
    ...ownMembers(disk)
  })
}
