/** Real values, echoed by one task with 8 callers and two threads, on the node and native layers. */
import assert from "node:assert/strict"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { fromFibers } from "./callers.js"
import { type Contender, check, compareEach, type Row } from "./measure.js"
import { startMessagePools } from "./peers/pools.js"
import { echoPoints } from "./points.js"
import { common, irregular, points, type Sample } from "./samples.js"
import { withServices } from "./scratch.js"
import * as tasks from "./tasks.js"

const CALLERS = 8
const THREADS = { minThreads: 2, maxThreads: 2 }

/** Comparing all of each result would take longer than sending it, so that is done once, and then the size is checked. */
const sizeOf = (value: unknown): number | undefined =>
  (value as { length?: number }).length ?? (value as { size?: number }).size

const echoes = (samples: ReadonlyArray<Sample>): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const pools = {
      native: await run(Threadpool),
      node: Context.get(await run(Layer.build(NodePal.layer(THREADS))), Threadpool)
    }
    const peers = await startMessagePools(run, THREADS.maxThreads)
    const logSums = { native: 0, node: 0 }

    for (const { make, name } of samples) {
      const value = make()
      const verify = (result: unknown) => check(sizeOf(result), sizeOf(value))
      const ours: Array<Contender> = []
      for (const [family, pool] of Object.entries(pools)) {
        const echo = () => pool.run(tasks.echo, value)
        assert.deepEqual(await Effect.runPromise(echo()), Buffer.isBuffer(value) ? value : structuredClone(value))
        ours.push({ name: family, run: (count) => fromFibers(CALLERS, count, echo, verify) })
      }

      const load = { callers: CALLERS, name: "echo", input: () => value, verify }
      const [native, node] = await compareEach(name, ours, peers(load), CALLERS * 2)
      logSums.native += Math.log(native.ratio!)
      logSums.node += Math.log(node.ratio!)
      yield* [native, node]
    }

    for (const [family, sum] of Object.entries(logSums)) {
      const ratio = Math.exp(sum / samples.length)
      yield { work: `their geometric mean, ${family}`, unit: "x", ours: ratio, peer: "the best peer", theirs: 1, ratio }
    }
  }, NativePal.layer(THREADS))

export const values = (): AsyncGenerator<Row> => echoes(common(1))

export const shapes = (): AsyncGenerator<Row> => echoes(irregular)

/** Ten calls with each value against one call with ten times as much. At 1x, time is linear. */
export const large = (): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const pool = await run(Threadpool)
    const tenfold = common(10)
    for (const [index, sample] of common(1).entries()) {
      const contender = ({ make, name }: Sample, calls: number): Contender => {
        const value = make()
        const verify = (result: unknown) => check(sizeOf(result), sizeOf(value))
        return { name, run: (count) => fromFibers(CALLERS, count * calls, () => pool.run(tasks.echo, value), verify) }
      }
      const [whole, parts] = [contender(tenfold[index], 1), contender(sample, 10)]
      yield* await compareEach("one call", [whole], [{ ...parts, name: `ten calls of ${parts.name}` }], CALLERS, 3)
    }
  }, NativePal.layer(THREADS))

/** A task that has `classes` against one that has none. Only the last row has instances of its class. */
export const classes = (): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const pool = await run(Threadpool)
    for (const { make, name } of [...common(1).slice(0, 3), points]) {
      const value = make()
      const verify = (result: unknown) => check(sizeOf(result), sizeOf(value))
      const contender = (name: string, task: typeof tasks.echo): Contender => ({
        name,
        run: (count) => fromFibers(CALLERS, count, () => pool.run(task, value), verify)
      })
      assert.deepEqual(await run(pool.run(echoPoints, value)), value)
      const [listed, unlisted] = [contender("classes", echoPoints), contender("no classes", tasks.echo)]
      yield* await compareEach(name, [listed], [unlisted], CALLERS * 2)
    }
  }, NativePal.layer(THREADS))
