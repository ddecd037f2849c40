/** Loads the addon, once and only when a layer is built. A result below zero is a libuv error number. */
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads"
import { messageOf } from "@effect-pal/core/backend/base"
import type { Offset } from "@effect-pal/core/backend/thread"
import { Unsupported } from "@effect-pal/core/PalError"
import { describeErrno, RUNTIME, requireFrom } from "@effect-pal/node/backend/host"
import { NATIVE_LAYERS, NODE_LAYERS, PACKAGE } from "#twin/packageNames.js"
import { checkBinary } from "./checkBinary.js"
import { ownPackage } from "./ownPackage.js"

export const Kind = { Read: 0, Write: 1, Sync: 2 } as const

export interface Channel {
  name(): string
  /** A descriptor is adopted before its first request, and forgotten before it is closed. */
  adopt(fd: number, writable: boolean, direct: boolean, writeThrough: boolean): void
  forget(fd: number): void
  /** Gives 0 if the request was taken. */
  submit(kind: number, id: number, fd: number, position: Offset, ...arrays: ReadonlyArray<Uint8Array>): number
  /** These start at once, on the channel's own threads, and give what `submit` does. */
  modeOf(id: number, path: string): number
  /** The channel owns the descriptor, and closes it with itself unless `closeFile` has. */
  openFile(id: number, path: string, flags: number, permissions: number): number
  /** Writes a 64-bit integer to `answer`. */
  sizeOf(id: number, fd: number, answer: Uint8Array): number
  truncate(id: number, fd: number, size: Offset): number
  closeFile(id: number, fd: number): number
  flush(): void
  close(): void
}

/** Why one of the `CachedCalls` has no answer. */
export const Miss = { Declined: -1, Missing: -2, WouldWait: -3 } as const

/** `os::cached` of `os.h`. A result below zero is a `Miss`. */
export interface CachedCalls {
  isAvailable(): boolean
  exists(path: string): number
  stat(path: string, follow: boolean, status: Uint8Array): number
  readFile(path: string, target: Uint8Array, isTrusted: boolean): number
  readRange(fd: number, target: Uint8Array, position: Offset): number
  readFileWaiting(path: string, maxBytes: number): Promise<Uint8Array | number>
}

export interface Addon {
  /** What the backend for this OS can do, in this runtime. */
  readonly features: Readonly<Record<"directIo" | "cachedReads" | "mappedFiles" | "threadIds" | "scheduling", boolean>>
  /** `onCompleted` gets pairs of 32-bit integers: a request's id and its result. */
  readonly Channel: new (
    useQueue: boolean,
    onCompleted: (results: ArrayBuffer) => void
  ) => Channel
  readCached(fd: number, target: Uint8Array, position: number): number
  readonly cached: CachedCalls
  /** These two sync what they touch. Each gives text: none for success, or an error's number, a space and the call. */
  writeNewFile(path: string, bytes: Uint8Array): Promise<Buffer>
  syncFolder(path: string): Promise<Buffer>
  /** Gives 1 if it took the lock, and 0 if another is in the way. */
  tryLockFile(fd: number, exclusive: boolean): number
  releaseFileLock(fd: number): void
  /** Reads a file's POSIX ACL, or writes one. An empty one is none. */
  accessAcl(path: string, acl?: Uint8Array): Promise<Uint8Array | number>
  /** Gives the unit of a file system's space as text, or 0 as text if that is its block size. */
  fragmentSize(path: string): Promise<Buffer | number>
  alignmentGap(bytes: Uint8Array): number
  discardPages(bytes: Uint8Array): void
  /** Has `malloc` return its free pages to the system, on one of libuv's threads. */
  trimMalloc(): Promise<unknown>
  /** Gives a word if there are too many mappings of that kind. */
  mapFile(
    fd: number,
    position: Offset,
    sizeBytes: number
  ): number | "live" | "released" | { buffer: ArrayBuffer; offset: number; token: number }
  /** Writes reach the file. The mapping lasts as long as the process. */
  mapShared(fd: number, sizeBytes: number): ArrayBuffer | undefined
  attachMapping(token: number): ArrayBuffer | undefined
  /** These two never touch a page that the file has lost. The first gives a count, and the second all the bytes or none. */
  readMapping(token: number, offset: number, target: Uint8Array): number
  snapshotMapping(token: number, offset: number, sizeBytes: number): ArrayBuffer | undefined
  detachFile(token: number): void
  readonly maxLiveMappings: number
  /** Of live and released ones together. */
  readonly maxMappings: number
  /** Keeps a library that is loaded until the process ends. False if it is not found by this path. */
  keepLibrary(path: string): boolean
  /** The addresses of the functions in `text_call.h`. */
  readonly textCall: { readonly call: bigint; readonly free: bigint; readonly maxParameters: number }
  /** A child process that is live as the calling thread ends is collected once it has ended too. */
  noteChild(pid: number, isLive: boolean): void
  exitNow(code: number): void
  threadId(): number
  setThreadName(name: string): void
  /** By default of the calling thread. */
  setThreadPriority(level: number, threadId?: number): number
  setThreadAffinity(...processors: ReadonlyArray<number>): number
}

let loaded: Addon | undefined

/** Spares a new thread the search for the binary. Each copy of this module has its own, and a CommonJS bundle none. */
const FOUND_KEY = import.meta.url && `effect-pal: addon of ${import.meta.url}`

const unsupported = (reason: string, cause?: unknown): Unsupported =>
  new Unsupported({
    feature: NATIVE_LAYERS,
    detail: `${reason}. NodePal.layer, from ${NODE_LAYERS}, needs no addon`,
    cause
  })

const explain = (cause: unknown, folder: string): string => {
  if ((cause as NodeJS.ErrnoException | undefined)?.code === "ERR_DLOPEN_DISABLED") {
    return process.permission === undefined
      ? "Node was started with --no-addons"
      : "Node's permission model forbids addons. To allow them, start Node with --allow-addons"
  }

  const why = messageOf(cause).trim().split("\n")[0]
  return `its addon did not load (${why}). To build it from source, run: npm run build:addon --prefix "${folder}"`
}

/** Throws `Unsupported`. */
export const loadAddon = (): Addon => {
  if (loaded !== undefined) return loaded

  // What these lack shows only when a function is called or a thread is killed, and then it ends the process.
  if (RUNTIME !== "Node") throw unsupported(`its addon needs Node's event loop, libuv, which ${RUNTIME} only imitates`)

  let folder = `node_modules/${PACKAGE}`
  try {
    const found = FOUND_KEY && (getEnvironmentData(FOUND_KEY) as string | undefined)
    if (found) {
      loaded = requireFrom(found)(found) as Addon
      return loaded
    }

    const own = ownPackage()
    folder = own.folder
    const binary = (own.require("node-gyp-build") as { path(folder: string): string }).path(folder)
    checkBinary(binary)
    loaded = own.require(binary) as Addon
    if (FOUND_KEY) setEnvironmentData(FOUND_KEY, binary)
    return loaded
  } catch (cause) {
    throw unsupported(explain(cause, folder), cause)
  }
}

/** The addon adds this to a Win32 error that libuv has no name for. */
const WIN32_ERRORS = 100_000

export const describeResult = (result: number): { code: string; description: string } =>
  -result < WIN32_ERRORS
    ? describeErrno(result)
    : { code: `WIN32_${-result - WIN32_ERRORS}`, description: "Windows refused" }
