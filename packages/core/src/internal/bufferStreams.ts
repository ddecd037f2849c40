/** The Stream and Sink forms that files and sockets share. */
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { Bytes, Handle } from "../ConstBuffer.js"
import { suspend } from "./attempt.js"
import { bytesOf } from "./memory/Handle.js"

type Pull<E> = Effect.Effect<Handle | undefined, E, Scope.Scope>

/** `open` gives the way to pull the next buffer, or none at the end. Each is released when the next is pulled. */
export const bufferStream = <E, E2>(
  open: () => Effect.Effect<Pull<E>, E2, Scope.Scope>
): Stream.Stream<Handle, E | E2> =>
  Stream.unwrapScoped(
    Effect.gen(function* () {
      const pull = Scope.extend(yield* open(), yield* Effect.scope)
      let passed: Handle | undefined
      const next = Effect.matchEffect(pull, {
        onFailure: (error) => Effect.fail(Option.some(error)),
        onSuccess: (handle) => {
          passed = handle
          return handle === undefined ? Effect.fail(Option.none()) : Effect.succeed(Chunk.of(handle))
        }
      })
      return Stream.repeatEffectChunkOption(
        Effect.suspend(() => (passed === undefined ? next : Effect.zipRight(passed.release, next)))
      )
    })
  )

/** Gives the number of bytes. `write` is told how many came before, and may throw. */
export const bytesSink = <E>(
  operation: string,
  write: (parts: ReadonlyArray<Bytes>, before: number) => Effect.Effect<void, E>
): Sink.Sink<number, Bytes, never, E> =>
  Sink.foldLeftChunksEffect(0, (before, chunk: Chunk.Chunk<Bytes>) =>
    suspend<number, E, never>(() => {
      const parts = Chunk.toReadonlyArray(chunk)
      const total = parts.reduce((sum, part) => sum + bytesOf(operation, "an element", part).length, before)
      return Effect.as(write(parts, before), total)
    })
  )
