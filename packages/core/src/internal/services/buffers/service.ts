/** The ConstBuffer service over a heap. */

import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import { currentRunFork } from "#twin/fibers.js"
import { keepContext } from "#twin/suspension.js"
import type * as ConstBuffer from "../../../ConstBuffer.js"
import type { InvalidArgument } from "../../../PalError.js"
import type { MemoryBackend } from "../../backends/MemoryBackend.js"
import type { Origin } from "../../backends/Watcher.js"
import { captureContext } from "../../mechanisms/base/asyncContext.js"
import { checkFunction, checkInteger, invalid } from "../../mechanisms/base/check.js"
import { InternalSlot } from "../../mechanisms/base/InternalSlot.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { Accounting } from "../../mechanisms/memory/Accounting.js"
import { bytesOf, checkHandle, checkUint8Array, Handle } from "../../mechanisms/memory/Handle.js"
import { Heap } from "../../mechanisms/memory/Heap.js"
import { heapMemory, pinnedMemory } from "../../mechanisms/memory/Segment.js"
import { attempt, checkEffect } from "../base/attempt.js"
import { addAllEffectMembers } from "../base/members.js"
import { noteRelease } from "../base/releases.js"
import { inChildScope, scopedHandle } from "../base/scopes.js"

// Here, because every program and every thread that uses Effect has a heap, and loads this to make its service.
addAllEffectMembers()

export const buffersSlot: InternalSlot<Heap> = new InternalSlot("ConstBuffer")

/** The class is a mechanism, so it has the public type's Effects and symbols only at run time. */
export const exposed = (handle: Handle): Handle & ConstBuffer.Handle => handle as never

const sourceBytes = (operation: string, source: unknown): Uint8Array => {
  if (typeof source !== "object" || source === null || source instanceof Handle)
    return bytesOf(operation, "source", source)
  return bytesOf(
    operation,
    "source",
    "unsafeBytes" in source ? source.unsafeBytes : "bytes" in source ? source.bytes : source
  )
}

const checkForeign = (operation: string, value: unknown): Uint8Array => {
  const bytes = checkUint8Array(operation, "bytes", value)
  if (!heapMemory.has(bytes.buffer) || pinnedMemory.has(bytes.buffer)) return bytes
  throw invalid(
    operation,
    "bytes",
    "memory of your own; use slice or retain for a handle, and freeze for a ByteBuffer",
    value
  )
}

export const makeBuffers = (heap: Heap): ConstBuffer.ConstBuffer => {
  const scoped = <E>(make: () => Handle, origin?: Origin) =>
    scopedHandle<Handle & ConstBuffer.Handle, E>(() => exposed(make()), origin)
  const copy = (operation: string, source: unknown) => Handle.whole(heap.copy(sourceBytes(operation, source)))

  const service: ConstBuffer.ConstBuffer = {
    create: (source) => scoped(() => copy("ConstBuffer.create", source)),
    use: (source, f, origin = watchedOrigin()) =>
      Effect.acquireUseRelease(
        attempt<ConstBuffer.Handle, never>(() => {
          checkFunction("ConstBuffer.use", "f", f)
          return exposed(copy("ConstBuffer.use", source).seal(origin))
        }),
        f,
        (handle) => handle.release
      ),
    adopt: (bytes) => scoped(() => Handle.whole(heap.adopt(checkForeign("ConstBuffer.adopt", bytes)))),
    // A Scope of its own puts the release action in order with the finalizer of whatever the memory came from.
    wrap: <R>(bytes: Uint8Array, release: Effect.Effect<void, never, R>, origin = watchedOrigin()) =>
      Effect.flatMap(currentRunFork<R>(), (runFork) =>
        inChildScope((detach) =>
          scoped<InvalidArgument>(() => {
            checkEffect("ConstBuffer.wrap", "release", release)
            const context = captureContext()
            const onFree = () => {
              const action = release.pipe(
                Effect.catchAllCause((cause) => Effect.logError("A buffer's release action failed", cause))
              )
              const start = () => runFork(Effect.uninterruptible(Effect.andThen(action, detach)))
              noteRelease(keepContext(Fiber.await(context.runInAsyncScope(start))))
            }
            return Handle.whole(heap.wrap(checkForeign("ConstBuffer.wrap", bytes), onFree))
          }, origin)
        )
      ),
    slice: (handle, offset, size) =>
      scoped(() => checkHandle("ConstBuffer.slice", handle).slice("ConstBuffer.slice", offset, size)),
    copySlice: (handle, offset, size) =>
      scoped(() => {
        const operation = "ConstBuffer.copySlice"
        const part = checkHandle(operation, handle).slice(operation, offset, size)
        try {
          return copy(operation, part)
        } finally {
          part.dispose()
        }
      }),
    retain: (handle) =>
      scoped(() => checkHandle("ConstBuffer.retain", handle).slice("ConstBuffer.retain", 0, handle.size)),
    stats: Effect.sync(() => heap.accounting.totals())
  }
  return buffersSlot.attach(service, heap)
}

export const makeHeap = (
  backend: MemoryBackend,
  defaultMaxBytes: number,
  options: ConstBuffer.Options = {}
): Effect.Effect<ConstBuffer.ConstBuffer, InvalidArgument, Scope.Scope> =>
  Effect.acquireRelease(
    attempt<Heap, InvalidArgument>(() => {
      const maxBytes = checkInteger(
        "ConstBuffer",
        "maxBytes",
        options.maxBytes ?? defaultMaxBytes,
        0,
        Number.MAX_SAFE_INTEGER
      )
      return new Heap(backend, Accounting.create(backend.allocateSparse), maxBytes)
    }),
    (heap) => Effect.sync(() => heap.close())
  ).pipe(Effect.map(makeBuffers))
