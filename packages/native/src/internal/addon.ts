/** Loads the addon, once and only when a layer is built. A result below zero is a libuv error number. */
import { messageOf, type Offset } from "@effect-pal/core/backend/thread"
import { Unsupported } from "@effect-pal/core/PalError"
import { describeErrno } from "@effect-pal/node/backend/thread"
import { ownPackage } from "./ownPackage.js"

export const Kind = { Read: 0, Write: 1, Sync: 2 } as const

export interface Channel {
  name(): string
  /** A descriptor is adopted before its first request, and forgotten before it is closed. */
  adopt(fd: number, writable: boolean, direct: boolean, writeThrough: boolean): void
  forget(fd: number): void
  /** Gives 0 if the request was taken. */
  submit(kind: number, id: number, fd: number, position: Offset, ...arrays: ReadonlyArray<Uint8Array>): number
  flush(): void
  close(): void
}

export interface Addon {
  /** What the backend for this OS can do. */
  readonly features: Readonly<Record<"directIo" | "cachedReads" | "threadIds" | "scheduling", boolean>>
  /** `onCompleted` gets pairs of 32-bit integers: a request's id and its result. */
  readonly Channel: new (
    useQueue: boolean,
    onCompleted: (results: ArrayBuffer) => void
  ) => Channel
  readCached(fd: number, target: Uint8Array, position: number): number
  /** Gives 1 if it took the lock, and 0 if another is in the way. */
  tryLockFile(fd: number, exclusive: boolean): number
  releaseFileLock(fd: number): void
  alignmentGap(bytes: Uint8Array): number
  discardPages(bytes: Uint8Array): void
  mapFile(
    fd: number,
    position: Offset,
    sizeBytes: number
  ): number | { buffer: ArrayBuffer; offset: number; token: number }
  attachMapping(token: number): ArrayBuffer | undefined
  detachFile(token: number): void
  exitNow(code: number): void
  threadId(): number
  setThreadName(name: string): void
  setThreadPriority(level: number): number
  setThreadAffinity(...processors: ReadonlyArray<number>): number
}

let loaded: Addon | undefined

/** Throws `Unsupported`. */
export const loadAddon = (): Addon => {
  let folder = "node_modules/@effect-pal/native"
  try {
    if (loaded === undefined) {
      const own = ownPackage()
      folder = own.folder
      loaded = (own.require("node-gyp-build") as (folder: string) => Addon)(folder)
    }
    return loaded
  } catch (cause) {
    const why = messageOf(cause).trim().split("\n")[0]
    const detail =
      `its addon did not load (${why}). To build it from source, run: npm run build:addon --prefix "${folder}". ` +
      "NodePal.layer, from @effect-pal/node, needs no addon"
    throw new Unsupported({ feature: "@effect-pal/native", detail, cause })
  }
}

/** The addon adds this to a Win32 error that libuv has no name for. */
const WIN32_ERRORS = 100_000

export const describeResult = (result: number): { code: string; description: string } =>
  -result < WIN32_ERRORS
    ? describeErrno(result)
    : { code: `WIN32_${-result - WIN32_ERRORS}`, description: "Windows refused" }
