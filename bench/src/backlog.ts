/** What a request of 64 bytes costs when 50,000 are in flight on one file or socket, against when 5,000 are. */
import { join } from "node:path"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import * as Effect from "effect/Effect"
import { type Contender, lowest, type Row } from "./measure.js"
import { scratchFolder, withServices } from "./scratch.js"

const FEW = 5000
const MANY = 50_000
const SMALL = new Uint8Array(64)
/** More than the kernel takes at once, so that the sends behind it wait. */
const PLUG = new Uint8Array(16 << 20)

export const backlog = (): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const file = await run(Effect.flatMap(AsyncFile, (files) => files.open(join(scratchFolder(), "backlog"))))
    const socket = await run(
      Effect.gen(function* () {
        const sockets = yield* AsyncSocket
        const listener = yield* sockets.listen({ host: "127.0.0.1", port: 0 })
        const client = yield* sockets.connect(listener.address)
        const { receive } = yield* listener.accept
        yield* Effect.forkScoped(Effect.ignore(Effect.forever(Effect.scoped(receive))))
        return client
      })
    )

    const requests: Record<string, (index: number) => Effect.Effect<unknown, unknown>> = {
      writes: (index) => file.write(index * SMALL.length, SMALL),
      "writes to one place": () => file.write(0, SMALL),
      reads: (index) => file.readInto(index * SMALL.length, SMALL),
      syncs: () => file.sync,
      sends: (index) => socket.send(index % MANY === 0 ? PLUG : SMALL)
    }
    for (const [name, request] of Object.entries(requests)) {
      const inWaves = (size: number): Contender => ({
        name: `${size.toLocaleString("en")} in flight`,
        async run(count) {
          for (let first = 0; first < count; first += size) {
            const wave = Array.from({ length: size }, (_, index) => first + index)
            await run(Effect.forEach(wave, request, { concurrency: "unbounded", discard: true }))
          }
        }
      })
      yield await lowest(`${name}, 50,000 in flight`, "µs", [inWaves(MANY), inWaves(FEW)], async (contender) => {
        const start = performance.now()
        await contender.run(MANY)
        return ((performance.now() - start) * 1000) / MANY
      })
    }
  })
