/** A heap that is watched, and whose freed bytes are overwritten so that a view kept past its release shows at once. */
import { AsyncResource } from "node:async_hooks"
import { attempt, makeHeap } from "@effect-pal/core/backend/layers"
import { checkChoice, connectAsyncContext, watchOrigins } from "@effect-pal/core/backend/thread"
import type * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import type { InvalidArgument } from "@effect-pal/core/PalError"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { currentRun } from "#twin/seeding.js"
import { Inspector } from "./Inspector.js"

// Here, because every program of this family loads its memory backend.
connectAsyncContext(AsyncResource)

const DEFAULT_MAX_BYTES = 2 ** 32
const POISON = 0xdd

/** Options of the simulated heap. */
export interface Options extends ConstBuffer.Options {
  /**
   * By default, the layer dies as it ends if a buffer, shared value, file, pool or thread is still open, a lock is still held, or a
   * ConstBuffer was written to. The error names each, with where it was made.
   */
  readonly leakCheck?: boolean | undefined
}

/** V8 maps a growable buffer afresh, and so need not clear it. A view of it is slow unless it is given a length. */
const allocateSparse = (sizeBytes: number) => new SharedArrayBuffer(sizeBytes, { maxByteLength: sizeBytes })

/** `enclosing` is the Scope around the layer, if there is one. */
export const makeWatchedHeap = (
  options: Options,
  enclosing: Scope.Scope | undefined
): Effect.Effect<ConstBuffer.ConstBuffer, InvalidArgument, Scope.Scope> =>
  Effect.gen(function* () {
    const watcher = new Inspector(
      yield* attempt<boolean, InvalidArgument>(() =>
        checkChoice("TestPal", "leakCheck", options.leakCheck ?? true, [true, false])
      )
    )
    const traces = (yield* currentRun)?.mode !== "quick"
    yield* Effect.acquireRelease(
      Effect.sync(() => watchOrigins(traces)),
      (stop) => {
        stop()
        const verdict = watcher.verdict(enclosing)
        return verdict === undefined ? Effect.void : Effect.die(verdict)
      }
    )
    const allocate = (sizeBytes: number) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 })
    const poison = (bytes: Uint8Array) => void bytes.fill(POISON)
    return yield* makeHeap(
      { isSimulated: true, pageAligned: true, minSlabBytes: 4096, allocate, allocateSparse, poison, watcher },
      DEFAULT_MAX_BYTES,
      options
    )
  })
