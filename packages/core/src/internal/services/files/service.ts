/** The AsyncFile service: opening and closing. */

import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { currentRunFork } from "#twin/fibers.js"
import { AsyncFile, type OpenOptions } from "../../../AsyncFile.js"
import type { ExecutionEngine } from "../../../ExecutionEngine.js"
import { type Closed, FileError, InvalidArgument, Unsupported } from "../../../PalError.js"
import type { Descriptor, FileBackend, OpenFlags } from "../../backends/FileBackend.js"
import type { Platform } from "../../backends/Platform.js"
import { checkChoice, checkInteger, checkOptions } from "../../mechanisms/base/check.js"
import { InternalSlot } from "../../mechanisms/base/InternalSlot.js"
import { assert } from "../../mechanisms/base/invariant.js"
import { Requests } from "../../mechanisms/files/Requests.js"
import { checkPath } from "../../mechanisms/folders/basics.js"
import { attempt, fromPromise } from "../base/attempt.js"
import { inChildScope } from "../base/scopes.js"
import { type Engine, serviceOn } from "../engine/service.js"
import { OpenFile } from "./OpenFile.js"

export const filesSlot: InternalSlot<FileBackend> = new InternalSlot("AsyncFile")

const OPERATION = "AsyncFile.open"

interface Request extends OpenFlags {
  readonly lock: boolean
}

const checkOpen = (engine: Engine, backend: FileBackend, path: unknown, options: OpenOptions): Request => {
  checkPath(OPERATION, "path", path)
  const flag = (name: "truncate" | "exclusive" | "direct" | "writeThrough" | "lock") =>
    checkChoice(OPERATION, name, options[name] ?? false, [true, false])
  const flags: Request = {
    writable: checkChoice(OPERATION, "mode", options.mode ?? "readWrite", ["read", "readWrite"]) === "readWrite",
    permissions: checkInteger(OPERATION, "permissions", options.permissions ?? 0o666, 0, 0o7777),
    truncate: flag("truncate"),
    exclusive: flag("exclusive"),
    direct: flag("direct"),
    writeThrough: flag("writeThrough"),
    lock: flag("lock")
  }
  for (const argument of ["truncate", "exclusive"] as const) {
    if (flags[argument] && !flags.writable) {
      throw new InvalidArgument({ operation: OPERATION, argument, problem: `needs the mode "readWrite"` })
    }
  }
  if (flags.direct && !(backend.direct && engine.heap.backend.pageAligned)) {
    const detail = "it needs the native layers of AsyncFile and ConstBuffer, on Linux or Windows"
    throw new Unsupported({ feature: "directIo", detail })
  }
  if (flags.lock && !backend.locks) throw new Unsupported({ feature: "fileLocks", detail: "it needs the native layer" })
  return flags
}

/** A file that another has locked must not be emptied, so the lock comes first. */
const openLocked = async (backend: FileBackend, path: string, flags: OpenFlags): Promise<Descriptor> => {
  const descriptor = await backend.open(path, { ...flags, truncate: false })
  try {
    assert(descriptor.tryLock !== undefined, "a backend that has locks can lock each file")
    if (!descriptor.tryLock(flags.writable))
      throw new FileError({ code: "EAGAIN", description: "it is locked", syscall: "open", path })
    if (flags.truncate) await descriptor.truncate(0)
    return descriptor
  } catch (error) {
    // Nothing was written, so a failure to close adds nothing.
    await descriptor.close().catch(() => {})
    throw error
  }
}

const logFault = (error: FileError) =>
  Effect.logError("A file operation failed with no caller to tell", Cause.fail(error))

export const makeAsyncFile = (engine: Engine, { files: backend }: Platform): AsyncFile =>
  filesSlot.attach<AsyncFile>(
    {
      open: (path, options = {}) =>
        inChildScope((detach, watch) =>
          Effect.gen(function* () {
            const flags = yield* attempt<Request, InvalidArgument | Unsupported>(() =>
              checkOpen(engine, backend, path, checkOptions(OPERATION, options))
            )
            const onFault = options.onFault ?? logFault
            const runFork = yield* currentRunFork()
            yield* engine.refCount.retain
            const descriptor = yield* fromPromise<Descriptor, FileError>(() =>
              flags.lock ? openLocked(backend, path, flags) : backend.open(path, flags)
            )
            const requests = new Requests(path, (error) => runFork(Effect.suspend(() => onFault(error))))

            // The first to close hears of a failure. Later ones only wait.
            let closed: Promise<void> | undefined
            const close = fromPromise<void, FileError>(() => {
              if (closed !== undefined) return closed.catch(() => {})
              closed = new Promise<void>((drained) => requests.drain(drained)).then(() => descriptor.close())
              return closed
            })
            yield* Effect.addFinalizer(() => Effect.catchAll(close, onFault))
            watch(engine.heap, `the file ${path}`)
            return new OpenFile(
              path,
              flags,
              descriptor,
              requests,
              engine.heap,
              Effect.uninterruptible(Effect.ensuring(close, detach))
            )
          }).pipe(Effect.uninterruptible)
        )
    },
    backend
  )

export const asyncFileLayer = <E>(
  family: string,
  platform: Effect.Effect<Platform, E, Scope.Scope | ExecutionEngine>
): Layer.Layer<AsyncFile, E | Closed, ExecutionEngine> =>
  Layer.scoped(AsyncFile, serviceOn(family, platform, makeAsyncFile))
