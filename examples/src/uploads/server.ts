// Takes uploads: a client sends bytes and half closes, and is answered with the SHA-256 under which they are stored.
import type { Listener, Socket } from "@effect-pal/core/AsyncSocket"
import type { Handle } from "@effect-pal/core/ConstBuffer"
import { KvStore } from "@effect-pal/core/KvStore"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import { sha256 } from "./tasks.js"

export const MAX_UPLOAD_BYTES: number = 16 * 1024 * 1024

/** The buffers belong to the connection's Scope. */
const receiveAll = (socket: Socket) =>
  Effect.gen(function* () {
    const chunks: Array<Handle> = []
    for (let size = 0; size <= MAX_UPLOAD_BYTES; ) {
      const chunk = yield* Effect.catchTag(socket.receive, "EndOfStream", () => Effect.void)
      if (chunk === undefined) return chunks
      chunks.push(chunk)
      size += chunk.size
    }
    return yield* Effect.fail(new Error(`an upload may have at most ${MAX_UPLOAD_BYTES} bytes`))
  })

const take = (socket: Socket) =>
  Effect.gen(function* () {
    const chunks = yield* Effect.timeout(receiveAll(socket), "1 minute")
    const digest = yield* (yield* Threadpool).run(sha256, chunks)
    yield* (yield* KvStore).set(["uploads", digest], Buffer.concat(chunks.map((chunk) => chunk.bytes)))
    return digest
  }).pipe(
    Effect.catchAll((error) => Effect.succeed(`error: ${error.message}`)),
    Effect.flatMap((answer) => socket.send(Buffer.from(`${answer}\n`)))
  )

export const serveUploads = (listener: Listener): Effect.Effect<void, Error, KvStore | Threadpool> =>
  listener.serve(take, { maxConnections: 64 })
