/** Tasks in child processes: ours from Effect fibers, and Tinypool's from bare promises. It needs /proc. */
import { readFileSync } from "node:fs"
import { setTimeout as sleep } from "node:timers/promises"
import type * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { check, compare, interleave, median, type Row, rank } from "./measure.js"
import { type Load, startChildPool, startChildPools } from "./peers/pools.js"
import { grinding, ours, squares } from "./pool.js"
import { records } from "./samples.js"
import { withServices } from "./scratch.js"
import * as tasks from "./tasks.js"

const inChildren = (count: number) => ({ isolation: "process", minThreads: count, maxThreads: count }) as const

const echoes = (value: { readonly length: number }): Load<unknown, unknown> => ({
  callers: 16,
  name: "echo",
  input: () => value,
  verify: (result) => check((result as typeof value).length, value.length)
})

const calls = (): AsyncGenerator<Row> =>
  withServices(
    async function* (run) {
      const [pool, peers] = [await run(Threadpool), await startChildPools(run, 2)]
      const row = <I, A>(work: string, task: Task.Task<I, A>, load: Load<I, A>) =>
        compare(`in processes, ${work}`, ours(pool, task, load), peers(load))
      yield await row("a number, 256 callers", tasks.square, squares(256))
      const plain = Context.get(await run(Layer.build(NodePal.layer(inChildren(2)))), Threadpool)
      yield await compare("the same, on the node layers", ours(plain, tasks.square, squares(256)), peers(squares(256)))
      yield await row("one caller, round trip", tasks.square, squares(1))
      yield await row("100 records", tasks.echo, echoes(records(100)))
      yield await row("10,000 records", tasks.echo, echoes(records(10_000)))
      yield await row("1 MB of text", tasks.echo, echoes(Buffer.alloc(1e6, "text").toString()))
      yield await row("tasks of 1 ms", tasks.grind, grinding(64))
    },
    NativePal.layer(inChildren(2))
  )

/** The pages that are its alone, and its share of the others. */
const proportionalMiB = (pid: number): number =>
  Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"))?.[1]) / 1024

/** With one child, so that the next answer needs its replacement. */
const crashes = (): AsyncGenerator<Row> =>
  withServices(
    async function* (run) {
      const [pool, tinypool] = [await run(Threadpool), await startChildPool(run, 1)]
      tinypool.on("error", () => {})
      const contenders = [
        { crash: () => Effect.runPromise(pool.run(tasks.crash)), pid: () => Effect.runPromise(pool.run(tasks.pid)) },
        { crash: () => tinypool.run(0, { name: "crash" }), pid: () => tinypool.run(0, { name: "pid" }) }
      ]

      const recoveries = contenders.map(({ crash, pid }) => async () => {
        const before = await pid()
        await sleep(200)
        const start = performance.now()
        const failed = await crash().then(
          () => false,
          () => true
        )
        check(failed && (await pid()) !== before, true)
        return 1000 / (performance.now() - start)
      })
      const row = rank("from a crash to the next answer", ["Tinypool"], await interleave(21, recoveries))
      yield { ...row, unit: "ms", ours: 1000 / row.ours, theirs: 1000 / row.theirs }

      const weights = contenders.map(
        ({ pid }) =>
          async () =>
            proportionalMiB(await pid())
      )
      await sleep(2000)
      const [own, theirs] = (await interleave(3, weights)).map(median)
      yield { work: "memory of an idle child", unit: "MiB", ours: own, peer: "Tinypool", theirs, ratio: theirs / own }
    },
    NodePal.layer(inChildren(1))
  )

export async function* children(): AsyncGenerator<Row> {
  yield* calls()
  yield* crashes()
}
