/** Loads the addon, once and only when a layer is built. A result below zero is a libuv error number. */
import { createRequire } from "node:module"
import { dirname } from "node:path"
import { messageOf, type Offset } from "@effect-pal/core/backend/thread"
import { Unsupported } from "@effect-pal/core/PalError"

export const Kind = { Read: 0, Write: 1, Sync: 2 } as const

export interface Channel {
  name(): string
  submit(kind: number, id: number, fd: number, position: Offset, ...arrays: ReadonlyArray<Uint8Array>): void
  flush(): void
  close(): void
}

export interface Addon {
  /** `onCompleted` gets pairs of 32-bit integers: a request's id and its result. */
  readonly Channel: new (
    useQueue: boolean,
    onCompleted: (results: ArrayBuffer) => void
  ) => Channel
  readCached(fd: number, target: Uint8Array, position: number): number
  alignmentGap(bytes: Uint8Array): number
  discardPages(bytes: Uint8Array): void
  mapFile(
    fd: number,
    position: Offset,
    sizeBytes: number
  ): number | { buffer: ArrayBuffer; offset: number; token: number }
  attachMapping(token: number): ArrayBuffer | undefined
  detachFile(token: number): void
  threadId(): number
  setThreadName(name: string): void
  setThreadPriority(level: number): number
  setThreadAffinity(...processors: ReadonlyArray<number>): number
}

let loaded: Addon | undefined

/** Throws `Unsupported`. */
export const loadAddon = (): Addon => {
  try {
    // By the package's name and not by a relative path, so that it is found from a bundle too.
    if (loaded === undefined) {
      const manifest = createRequire(import.meta.url).resolve("@effect-pal/native/package.json")
      loaded = createRequire(manifest)("node-gyp-build")(dirname(manifest)) as Addon
    }
    return loaded
  } catch (cause) {
    const why = messageOf(cause).trim().split("\n")[0]
    const detail = `its addon did not load (${why}). NodePal.layer, from @effect-pal/node, needs no addon`
    throw new Unsupported({ feature: "@effect-pal/native", detail, cause })
  }
}
