/** Effect's FileSystem on the simulated disk. */
import { posix } from "node:path"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import type { DiskOperation } from "../Faults.js"
import type { Disk } from "./Disk.js"
import { badArgument } from "./effect3/errors.js"
import { infoOf, platformFile } from "./effect3/file.js"
import { ownMembers, rules } from "./effect3/members.js"
import { join, READ, WRITE } from "./nodes.js"
import { method } from "./platformErrors.js"
import * as trees from "./trees.js"

export const TEMP_FOLDER = "/tmp"

type TempOptions = Parameters<FileSystem.FileSystem["makeTempFile"]>[0]

const checkFlag = (name: string, flag: string): string => {
  if (/^(r\+?|[wa]x?\+?)$/.test(flag)) return flag
  throw badArgument(name, `the flag "${flag}" is not one of Node's`)
}

/** A number is in seconds, as Node takes it. */
const millisOf = (time: Date | number): number => (typeof time === "number" ? time * 1000 : time.getTime())

export const makeFileSystem = (disk: Disk): FileSystem.FileSystem => {
  const { volume } = disk
  /** A method that is one system call. */
  const single = <A>(
    name: string,
    operation: DiskOperation,
    syscall: string,
    paths: [string, ...Array<string>],
    run: () => A
  ) => method(name, paths, () => disk.call(operation, syscall, paths, run))

  const randomName = (length: number) => Array.from({ length }, () => disk.random.below(36).toString(36)).join("")

  const tempFolder = (name: string, options: TempOptions = {}) => {
    const start = join(posix.join(options.directory ?? TEMP_FOLDER, "."), options.prefix ?? "")
    return method(name, [start], async () => {
      const path = start + randomName(6)
      await disk.call("create", "mkdtemp", [path], () => volume.makeFolder(path, 0o700))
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
    chmod: (path, mode) => single("chmod", "change", "chmod", [path], () => volume.chmod(path, mode)),
    chown: (path, uid, gid) => single("chown", "change", "chown", [path], () => volume.chown(path, uid, gid)),
    utimes: (path, atime, mtime) =>
      single("utime", "change", "utime", [path], () => volume.utimes(path, millisOf(atime), millisOf(mtime))),
    link: (from, to) => single("link", "create", "link", [from, to], () => volume.link(from, to)),
    symlink: (target, path) =>
      method("symlink", [target, path], () =>
        disk.call("create", "symlink", [path], () => volume.symlink(target, path))
      ),
    rename: (from, to) => single("rename", "rename", "rename", [from, to], () => volume.rename(from, to)),
    stat: (path) => single("stat", "stat", "stat", [path], () => infoOf(volume.find("stat", path, true))),
    // Node removes `.` and `..` before it looks at any link.
    realPath: (path) => single("realPath", "stat", "realpath", [path], () => volume.realPath(posix.resolve("/", path))),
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
    makeDirectory: (path, options) =>
      method("makeDirectory", [path], () =>
        (options?.recursive ? trees.makeFolders : trees.makeFolder)(disk, path, options?.mode ?? 0o777)
      ),
    readDirectory: (path, options) =>
      method("readDirectory", [path], () => trees.readFolder(disk, path, options?.recursive ?? false)),
    readFile: (path) => method("readFile", [path], () => trees.withOpen(trees.open(disk, path, "r"), trees.readAll)),
    writeFile: (path, data, { flag = "w", mode } = {}) =>
      method("writeFile", [path], async () =>
        trees.withOpen(trees.open(disk, path, checkFlag("writeFile", flag), mode), (opened) =>
          trees.writeAll(opened, flag[0] === "a" ? undefined : 0, data)
        )
      ),
    truncate: (path, length = 0) =>
      method("truncate", [path], () =>
        trees.withOpen(trees.open(disk, path, "r+"), (opened) => opened.truncate(Math.max(0, Number(length))))
      ),
    open: (path, options) => {
      const { flag = "r", mode } = options ?? {}
      return Effect.acquireRelease(
        method("open", [path], async () =>
          trees.open(disk, path, checkFlag("open", flag), mode, rules.followsLink(options))
        ),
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
