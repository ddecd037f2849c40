/** Runs code on folders as an Effect, on the disk of the current AsyncFile service. */
import * as Effect from "effect/Effect"
import { AsyncFile } from "../../../AsyncFile.js"
import type { FileBackend } from "../../backends/FileBackend.js"
import { fromPromise } from "../base/attempt.js"
import { filesSlot } from "./service.js"

export const currentFiles: Effect.Effect<FileBackend, never, AsyncFile> = Effect.map(AsyncFile, (service) =>
  filesSlot.of(service)
)

/** An interruption returns at once. `use` may throw. */
export const reading = <A, E>(use: (files: FileBackend) => Promise<A>): Effect.Effect<A, E, AsyncFile> =>
  Effect.flatMap(currentFiles, (files) => fromPromise<A, E>(async () => use(files)))

/** An interruption waits, so that nothing changes after it has returned. */
export const changing = <A, E>(use: (files: FileBackend) => Promise<A>): Effect.Effect<A, E, AsyncFile> =>
  Effect.uninterruptible(reading(use))
