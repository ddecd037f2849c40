/** Calls for one thread, or for each. Piscina cannot address a thread, so its users keep a pool of one for each. */
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { Piscina } from "piscina"
import { fromFibers, fromPromises } from "./callers.js"
import { check, compare, type Row } from "./measure.js"
import { withServices } from "./scratch.js"
import { square } from "./tasks.js"

const THREADS = 2
const STEPS = [1, 2, 3]

export const leases = (): AsyncGenerator<Row> =>
  withServices(
    async function* (run) {
      const pool = await run(Threadpool)
      const filename = new URL("work.js", import.meta.url).href
      const options = { filename, name: "square", minThreads: 1, maxThreads: 1, recordTiming: false }
      const singles = Array.from({ length: THREADS }, () => new Piscina(options))
      await run(Effect.addFinalizer(() => Effect.promise(() => Promise.all(singles.map((one) => one.destroy())))))
      await run(pool.warm(square))

      const row = (
        work: string,
        callers: number,
        ours: () => Effect.Effect<number, unknown>,
        theirs: (caller: number) => Promise<number>,
        expected: number
      ) => {
        const verify = (result: number) => check(result, expected)
        return compare(work, { name: "ours", run: (count) => fromFibers(callers, count, ours, verify) }, [
          {
            name: "a Piscina for each thread",
            run: (count) => fromPromises(callers, count, (_, n) => theirs(n), verify)
          }
        ])
      }
      const sum = (values: ReadonlyArray<number>) => values.reduce((a, b) => a + b, 0)

      const everywhere = () => Effect.map(pool.broadcast(square, 3), sum)
      const onEach = async () => sum(await Promise.all(singles.map((one) => one.run(3))))
      yield await row("a broadcast to two threads", 1, everywhere, onEach, 18)

      const inLease = Effect.flatMap(pool.lease(), (lease) => Effect.forEach(STEPS, (n) => lease.run(square, n)))
      const onOwn = async (caller: number) => {
        let total = 0
        for (const n of STEPS) total += await singles[caller].run(n)
        return total
      }
      yield await row(
        "a lease with three calls, two holders",
        THREADS,
        () => Effect.map(Effect.scoped(inLease), sum),
        onOwn,
        14
      )

      const held = await run(pool.lease())
      yield await row(
        "a call of a lease, round trip",
        1,
        () => held.run(square, 3),
        () => singles[0].run(3),
        9
      )
    },
    NodePal.layer({ maxThreads: THREADS })
  )
