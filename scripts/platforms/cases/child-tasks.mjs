import { spawn } from "node:child_process"
import { pbkdf2Sync } from "node:crypto"
import { writeSync } from "node:fs"
import { resolve } from "node:path"
import { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"

const task = (name, handler) => Task.make(import.meta.url, name, handler, { isolation: "process" })

export const echoes = task("echoes", (value) => value)

export const describes = task("describes", () => ({
  pid: process.pid,
  args: process.argv.slice(2),
  isMain: Task.isMain(),
  variable: process.env.PAL_VARIABLE,
  preloads: globalThis.preloads
}))

export const moves = task("moves", (folder) => {
  process.chdir(folder)
  return [process.cwd(), new Date(0).getTimezoneOffset()]
})

export const counts = task("counts", (count) => Stream.range(0, count - 1))

const thenBlocks = (first, block) => Stream.concat(Stream.make(first), Stream.fromEffect(Effect.sync(block)))

/** Gives its process's id, and never returns. With `looks` it stops once it is cancelled. */
export const spins = task("spins", (looks, context) =>
  thenBlocks(process.pid, () => {
    while (!(looks && context.cancelled));
  })
)

export const recurses = task("recurses", () => {
  const descend = () => descend() + 1
  try {
    return descend()
  } catch ({ message }) {
    return message
  }
})

const ENDINGS = {
  abort: () => process.abort(),
  exit: () => process.exit(-1),
  // Deno lives through the first.
  signal() {
    for (;;) process.kill(process.pid, "SIGSEGV")
  },
  throw: () =>
    new Promise(() =>
      setTimeout(() => {
        throw new Error("from a timer")
      })
    ),
  heap() {
    for (const kept = []; ; ) kept.push({ id: kept.length })
  },
  object: () => new Array(2 ** 24).fill(0).length
}

export const ends = task("ends", (how) => {
  writeSync(2, "last words\n")
  return ENDINGS[how]()
})

const callC = (path, name, parameters, ...inputs) =>
  Effect.gen(function* () {
    const library = yield* (yield* SharedLibrary).load(path)
    return yield* (yield* library.function(name, { parameters, result: "int32" })).call(...inputs)
  })

/** Under Wine, plain koffi too hangs after a crash in a function that it has called. So there an addon crashes. */
export const readsNull = task("readsNull", () =>
  process.platform === "win32"
    ? process.dlopen({ exports: {} }, resolve("library.dll"))
    : callC("libc.so.6", "strlen", ["pointer"], null)
)

/** As the keys do, to every process of the caller's console or group. */
export const pressCtrlC =
  process.platform === "win32"
    ? callC("kernel32.dll", "GenerateConsoleCtrlEvent", ["uint32", "uint32"], 0, 0)
    : Effect.sync(() => process.kill(-process.pid, "SIGINT"))

/** Gives the ids of its process and of one that it has started, and then stays in a native call for minutes. */
export const blocks = task("blocks", () => {
  const [command, ...args] =
    process.platform === "win32" ? [process.execPath, "-e", "setTimeout(() => {}, 300_000)"] : ["sleep", "300"]
  const pids = [process.pid, spawn(command, args, { stdio: "ignore" }).pid]
  return thenBlocks(pids, () => pbkdf2Sync("", "", 2 ** 30, 64, "sha512"))
})
