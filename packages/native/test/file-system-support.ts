// What the tests of NativeFileSystem share: both services, and ways to see what a call gave and how it got there.
import { createHook } from "node:async_hooks"
import { readFileSync, statfsSync, utimesSync } from "node:fs"
import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NativeFileSystem from "@effect-pal/native/NativeFileSystem"
import * as Effect from "effect/Effect"

const serviceOf = (layer) => Effect.runSync(Effect.provide(FileSystem.FileSystem, layer))

export const ours = serviceOf(NativeFileSystem.layer)
export const theirs = serviceOf(NodeFileSystem.layer)

// On Effect 3 the first call loads the service, which reads files.
await Effect.runPromise(ours.exists("/"))

/** A read leaves an access time alone if it is later than the last change. */
export const markRead = (path, modified = 1_700_000_000) => utimesSync(path, Date.now() / 1000 + 3600, modified)

const [OVERLAY, TMPFS] = [0x794c7630, 0x01021994]

/** How a small file in this folder is read, once it is cached and has been read before. */
export const routeOfReadsIn = (folder) => {
  const { type } = statfsSync(folder)
  const [, total, free] = /SwapTotal: +(\d+).*\nSwapFree: +(\d+)/.exec(readFileSync("/proc/meminfo", "utf8"))
  return type === OVERLAY || (type === TMPFS && total !== free) ? "thread" : "inline"
}

/** All that a caller could tell from a value, but for stack traces and the numbers of descriptors. */
const show = (value, key?) => {
  if (key === "pathOrDescriptor" && typeof value === "number") return "a descriptor"
  if (key === "message") return value.replace(/ \(\d+\)/, " (a descriptor)")
  if (typeof value !== "object" || value === null) return value
  if (value instanceof Date) return value.getTime()

  const type = value.constructor?.name
  if (value instanceof Uint8Array) {
    const ownsMemory = value.length === 0 || value.length === value.buffer.byteLength
    return { type, ownsMemory, bytes: Buffer.from(value).toString("latin1") }
  }
  const entries = Object.entries(value).map(([name, each]) => [name, show(each, name)])
  return value instanceof Error ? [type, show(value.message, "message"), show(value.cause), entries] : [type, entries]
}

/** Runs an Effect with a fresh budget. Its `route` is "upstream" if it used node:fs, and "thread" for the addon's trip. */
export const observe = async (effect) => {
  await nextTurn()
  const started = []
  const hook = createHook({ init: (_, type) => void started.push(type) }).enable()
  const exit = await Effect.runPromiseExit(effect).finally(() => hook.disable())

  const trips = started.filter((type) => type === "FSREQCALLBACK").length
  const route = trips > 0 ? "upstream" : started.includes("EffectPalIo") ? "thread" : "inline"
  return { route, trips, result: show(exit), value: exit.value }
}

/** A lookup is also refused when anything on the machine is mounted meanwhile, so this gives the best of three. */
export const routeOf = async (effect) => {
  for (let tries = 1; ; tries++) {
    const { route } = await observe(effect)
    if (route !== "upstream" || tries === 3) return route
  }
}
