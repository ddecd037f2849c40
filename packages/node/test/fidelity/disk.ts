// Random programs for FileSystem, AsyncFile and Files. A step is a member's name and its arguments.
import { dirname, resolve } from "node:path"
import * as FileSystem from "@effect/platform/FileSystem"
import { AsyncFile, Files } from "@effect-pal/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Dice } from "./Dice.js"
import { invoke, outcome } from "./outcome.js"

const NAMES = ["a", "b", "c"]
const ENDINGS = ["/", "//", "/.", "/../a", "/c", "/é 日", `/${"x".repeat(256)}`, "/x".repeat(2100), "\0"]
const MODES = [0o777, 0o755, 0o755, 0o555, 0o644, 0o444, 0o333, 0, 0o4755, 0o2775, 0o2644, 0o1777]
const WRONG_NUMBERS = [-1, 1.5, Number.NaN, 2 ** 53]
const FLAGS = ["r", "r+", "w", "wx", "w+", "wx+", "a", "ax", "a+", "ax+"]

/** `@` stands for the program's folder. No path or link leads above it. */
const argumentsFrom = (dice: Dice) => {
  const relative = () => dice.pick(...NAMES) + (dice.below(4) > 0 ? "" : `/${dice.pick(...NAMES)}`)
  const target = () => relative() + dice.mostly("", ...ENDINGS)
  const offset = () => dice.below(dice.pick(12, 10_000))
  const mode = () => dice.mostly(dice.pick(...MODES), ...WRONG_NUMBERS, 0o100644)
  return {
    target,
    offset,
    mode,
    plain: () => `@/${relative()}`,
    path: () => `@/${target()}`,
    size: () => dice.mostly(offset(), ...WRONG_NUMBERS),
    bytes: () => dice.bytes(9000),
    opening: () => ({ flag: dice.mostly(dice.pick(...FLAGS), undefined, "rw"), mode: dice.mostly(undefined, mode()) })
  }
}

const changeStructure = (dice: Dice) => {
  const { bytes, mode, opening, path, plain, target } = argumentsFrom(dice)
  // Kernels differ on which they report first: a file's name that ends in a slash, or one path inside the other.
  const renamed = () => {
    const paths = [path(), path()]
    const isSameTop = paths[0].split("/")[1] === paths[1].split("/")[1]
    return isSameTop ? paths.map((each) => each.replace(/\/+$/, "")) : paths
  }

  return dice.weighted(
    [4, () => ["makeDirectory", path(), { ...dice.flags("recursive"), mode: dice.mostly(undefined, mode()) }]],
    [3, () => ["writeFile", plain(), bytes()]],
    [1, () => ["writeFile", path(), bytes(), opening()]],
    [2, () => ["symlink", dice.mostly(target(), path(), ""), path()]],
    [1, () => ["link", path(), path()]],
    [2, () => ["rename", ...renamed()]],
    [1, () => ["remove", path(), dice.flags("recursive", "force")]],
    [1, () => ["chmod", path(), mode()]]
  )
}

const useFile = (dice: Dice) => {
  const { bytes, offset, size } = argumentsFrom(dice)
  const position = () => dice.pick(undefined, { position: BigInt(offset() - 2) })
  return dice.weighted(
    [1, () => ["read", new Uint8Array(offset()), position()]],
    [2, () => ["readAlloc", size(), position()]],
    [2, () => [dice.pick("write", "writeAll"), bytes()]],
    [1, () => ["truncate", dice.mostly(size(), undefined)]],
    [2, () => ["seek", BigInt(offset()), dice.pick("start", "current")]],
    // What a position below -1 does depends on the version of Node.
    [1, () => ["seek", -1n, "start"]],
    [1, () => [dice.pick("stat", "sync")]]
  )
}

const fileSystemStep = (dice: Dice) => {
  const { bytes, offset, opening, path, plain, size } = argumentsFrom(dice)
  const time = () => dice.mostly(dice.pick(5, 7.25, new Date(9500)), -1, new Date(-5000), Number.NaN, Infinity)
  const id = (own: number) => dice.mostly(dice.pick(own, -1, own + 1), -2, 1.5, 2 ** 32 - 1, 2 ** 32)
  const temporary = () => ({
    directory: dice.pick("@", path()),
    prefix: dice.pick(undefined, "", "p-", "a/", "./b/p"),
    suffix: dice.pick(undefined, ".txt")
  })
  const streaming = () => ({
    offset: dice.pick(undefined, offset()),
    bytesToRead: dice.pick(undefined, offset()),
    chunkSize: dice.pick(undefined, 1000)
  })
  const looks = ["readFile", "stat", "lstat", "exists", "readLink", "realPath", "readDirectoryEntries"]

  return dice.weighted(
    [11, () => changeStructure(dice)],
    [4, () => [dice.pick(...looks), path()]],
    [2, () => ["readDirectory", dice.pick("@", path()), dice.flags("recursive")]],
    [1, () => ["glob", dice.pick("*", "**", "a/*", "**/b"), { root: "@" }]],
    [1, () => ["readFileString", path(), dice.pick(undefined, "utf-16le", "none")]],
    [1, () => ["writeFileString", path(), "é日", opening()]],
    [1, () => ["access", path(), dice.flags("ok", "readable", "writable")]],
    [1, () => dice.pick(["truncate", path(), offset()], ["truncate", plain(), dice.mostly(size(), undefined)])],
    [2, () => ["copyFile", path(), path()]],
    [2, () => ["copy", plain(), plain(), dice.flags("overwrite", "preserveTimestamps")]],
    [1, () => ["utimes", path(), time(), time()]],
    [1, () => ["chown", path(), id(process.getuid()), id(process.getgid())]],
    [1, () => ["temporary", `makeTemp${dice.pick("File", "Directory")}${dice.pick("", "Scoped")}`, temporary()]],
    [1, () => ["stream", path(), streaming()]],
    [1, () => ["sink", path(), dice.pick(undefined, opening()), dice.several(3, bytes)]],
    [
      5,
      () => [
        "open",
        path(),
        dice.mostly({ flag: dice.pick(...FLAGS), ...dice.flags("noFollow") }, opening()),
        dice.several(8, () => useFile(dice))
      ]
    ]
  )
}

const useAsyncFile = (dice: Dice) => {
  const { bytes, offset, size } = argumentsFrom(dice)
  const position = () => dice.mostly(offset(), BigInt(offset()), -1, 1.5)
  const streaming = () => ({
    position: dice.pick(undefined, position()),
    size: dice.pick(undefined, offset()),
    chunkSize: dice.pick(undefined, 1000),
    delimiter: dice.pick(undefined, "\n")
  })
  return dice.weighted(
    [3, () => [dice.pick("read", "readUpTo"), position(), size()]],
    [2, () => [dice.pick("readInto", "readIntoUpTo"), position(), new Uint8Array(offset())]],
    [3, () => ["write", position(), dice.pick(bytes(), dice.several(3, bytes))]],
    [1, () => ["extend", position()]],
    [1, () => ["byteStream", streaming()]],
    [1, () => ["sink", position(), dice.several(3, bytes)]],
    [2, () => [dice.pick("size", "size", "sync", "close")]]
  )
}

const asyncFileStep = (dice: Dice) => {
  const { bytes, mode, path } = argumentsFrom(dice)
  const opening = () => ({
    mode: dice.pick(undefined, "readWrite", "read"),
    truncate: dice.mostly(false, true),
    exclusive: dice.mostly(false, true),
    writeThrough: dice.mostly(false, true),
    permissions: dice.mostly(undefined, mode())
  })
  const ofOnePath = ["isFile", "isFolder", "isSymlink", "isExecutable", "remove", "removeTree", "countEntries"]

  return dice.weighted(
    [5, () => changeStructure(dice)],
    [5, () => ["asyncFile", path(), opening(), dice.several(8, () => useAsyncFile(dice))]],
    [3, () => ["files", dice.pick(...ofOnePath), path()]],
    [1, () => ["files", "walk", dice.pick("@", path()), { folders: "both" }]],
    [1, () => ["files", "renameToNew", path(), path()]],
    [1, () => ["files", "replace", path(), bytes()]]
  )
}

/** In an empty folder, nearly every step would only find that nothing is there. */
const furnish = (dice: Dice, folder = "@") =>
  NAMES.flatMap((name) => {
    const path = `${folder}/${name}`
    return dice.weighted(
      [3, () => [["writeFile", path, dice.bytes(9000)]]],
      [3, () => [["makeDirectory", path], ...(folder === "@" ? furnish(dice, path) : [])]],
      [1, () => [["symlink", argumentsFrom(dice).target(), path]]],
      [2, () => []]
    )
  })

export const fileSystemProgram = (dice: Dice) => [...furnish(dice), ...dice.several(60, () => fileSystemStep(dice))]

export const asyncFileProgram = (dice: Dice) => [...furnish(dice), ...dice.several(40, () => asyncFileStep(dice))]

/** Puts the folder in place of `@`, and gives each run arrays of its own to read into. */
const inFolder = (folder: string, value) => {
  if (typeof value === "string") return value.replace(/^@/, folder)
  if (value instanceof Uint8Array) return value.slice()
  if (Array.isArray(value)) return value.map((part) => inFolder(folder, part))
  if (value?.constructor !== Object) return value
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, inFolder(folder, field)]))
}

/** Streams and Sinks are run too. An array that was given is shown as the call left it. */
const call = (target, step) => {
  const [member, ...args] = step
  if (member === "sink") return Stream.run(Stream.fromIterable(args.at(-1)), target.sink(...args.slice(0, -1)))
  if (["stream", "byteStream", "walk"].includes(member)) return Stream.runCollect(target[member](...args))
  return Effect.map(invoke(target, step), (result) => [result, ...args.filter((arg) => arg instanceof Uint8Array)])
}

const callEach = (target, steps) => Effect.forEach(steps, (step) => outcome(() => call(target, step)))

/** Its name is random, so only the lengths of its parts are shown, and it is gone by the next step. */
const tryTemporary = (fs: FileSystem.FileSystem, member: string, options) => {
  const inspect = (path: string) => {
    const folder = member.includes("File") ? dirname(path) : path
    const removal = member.endsWith("Scoped") ? Effect.void : fs.remove(folder, { recursive: true })
    return Effect.all([Effect.succeed(path), fs.stat(path), fs.stat(folder), removal])
  }
  const hideNames = (key: string, value) =>
    key !== "tags" && typeof value === "string" && value.includes("/")
      ? value.replace(/[a-z\d]{6,}/gi, (name) => "X".repeat(name.length))
      : value

  const result = outcome(() => Effect.flatMap(fs[member](options), inspect))
  return Effect.map(result, (shown) => JSON.parse(JSON.stringify(shown, hideNames)))
}

/** What a copy that fails below its folder leaves depends on the order in which the file system lists names. */
const PART_WAY = "it failed part of the way"

/** Node's own goes round for ever in a circle of links, if one of them has two names. */
const realPath = (fs: FileSystem.FileSystem, path: string) =>
  Effect.flatMap(
    outcome(() => fs.stat(resolve(path))),
    ({ failure }) => (failure?.cause?.code === "ELOOP" ? fs.stat(resolve(path)) : fs.realPath(path))
  )

const tryCopy = (fs: FileSystem.FileSystem, step) =>
  Effect.gen(function* () {
    const [, from, to] = step
    // Node misses that a link leads the target into the source, and copies until the path is too long.
    const parent = yield* Effect.orElseSucceed(realPath(fs, dirname(to)), () => dirname(to))
    if (parent !== dirname(to) && parent.startsWith(`${from}/`)) return "it is not tried"

    return yield* Effect.catchAll(call(fs, step), (error) =>
      [from, to].includes((error.reason.cause ?? error.cause).path) ? Effect.fail(error) : Effect.succeed(PART_WAY)
    )
  })

const perform = (fs: FileSystem.FileSystem, step) => {
  const [kind, first, options, steps] = step
  switch (kind) {
    case "open": {
      // The last step comes after the file has closed, and before anything else can take its descriptor.
      const used = Effect.flatMap(fs.open(first, options), (file) =>
        Effect.map(callEach(file, steps.slice(0, -1)), (results) => ({ file, results }))
      )
      return Effect.flatMap(Effect.scoped(used), ({ file, results }) =>
        Effect.map(callEach(file, steps.slice(-1)), (last) => [...results, ...last])
      )
    }
    case "asyncFile":
      return Effect.flatMap(AsyncFile.AsyncFile, (files) =>
        Effect.flatMap(files.open(first, options), (file) => callEach(file, steps))
      )
    case "realPath":
      return realPath(fs, first)
    case "copy":
      return tryCopy(fs, step)
    case "files":
      return call(Files, step.slice(1))
    case "temporary":
      return tryTemporary(fs, first, options)
    default:
      // Some members are Effect 4's alone.
      return kind in fs ? call(fs, step) : Effect.void
  }
}

/** Shows what is left in a folder. */
const survey = (fs: FileSystem.FileSystem, folder: string, depth: number) =>
  Effect.forEach(NAMES, (name) =>
    Effect.gen(function* () {
      const path = `${folder}/${name}`
      const [info, link] = [yield* outcome(() => fs.stat(path)), yield* outcome(() => fs.readLink(path))]
      const isOpened = info.kind === "Directory" && depth > 1
      const inside = () => (isOpened ? survey(fs, path, depth - 1) : fs.readFile(path))
      return [info, link, info.kind && (yield* outcome(inside))]
    })
  )

export const playOnDisk = (folder: string, steps) =>
  Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    const results: Array<unknown> = []
    for (const step of steps) {
      results.push(yield* outcome(() => Effect.scoped(perform(fs, inFolder(folder, step)))))
      if (results.at(-1) === PART_WAY) return results
    }
    return [...results, ...(yield* survey(fs, folder, 2))]
  })
