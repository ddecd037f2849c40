/** The other pools, each as it comes and with many tasks for each thread. */
import { fileURLToPath } from "node:url"
import * as Effect from "effect/Effect"
import { Piscina } from "piscina"
import { FixedThreadPool } from "poolifier"
import { type Options, Tinypool } from "tinypool"
import { startWorkerPool, WORKER_POOL_NAME } from "#twin/peers/pool.js"
import { fromFibers, fromPromises } from "../callers.js"
import type { Contender } from "../measure.js"
import type { Run } from "../scratch.js"

/** A number of callers, each calling a function of `work.ts` again and again. */
export interface Load<I, A> {
  readonly callers: number
  readonly name: string
  input(index: number): I
  verify(result: A, index: number): void
}

export type Peers = <I, A>(load: Load<I, A>) => Array<Contender>

const MANY = 128
const here = (name: string) => new URL(name, import.meta.url)

type Calls = Map<string, (name: string, input: unknown) => Promise<unknown>>

const contenders =
  (calls: Calls): Peers =>
  ({ callers, input, name, verify }) =>
    [...calls].map(([peer, call]) => ({
      name: peer,
      run: (count: number) =>
        fromPromises(callers, count, (index) => call(name, input(index)) as Promise<never>, verify)
    }))

const startPiscinaAndTinypool = async (run: Run, threads: number): Promise<Calls> => {
  const options = { filename: here("../work.js").href, minThreads: threads, maxThreads: threads }
  const calls: Calls = new Map()
  for (const concurrentTasksPerWorker of [1, MANY]) {
    const suffix = concurrentTasksPerWorker === 1 ? "" : `, ${MANY} tasks a thread`
    const piscina = new Piscina({ ...options, concurrentTasksPerWorker, recordTiming: false })
    const tinypool = new Tinypool({ ...options, concurrentTasksPerWorker })
    calls.set(`Piscina${suffix}`, (name, input) => piscina.run(input, { name }))
    calls.set(`Tinypool${suffix}`, (name, input) => tinypool.run(input, { name }))
    await run(Effect.addFinalizer(() => Effect.promise(() => Promise.all([piscina.destroy(), tinypool.destroy()]))))
  }
  return calls
}

/** Tinypool's child processes, with each way to serialize, and with one task for each child or many. */
export const startChildPools = async (run: Run, children: number): Promise<Peers> => {
  const calls: Calls = new Map()
  for (const serialization of ["json", "advanced"] as const) {
    for (const concurrentTasksPerWorker of [1, MANY]) {
      const pool = await startChildPool(run, children, { serialization, concurrentTasksPerWorker })
      calls.set(`Tinypool, ${serialization}, ${concurrentTasksPerWorker} a child`, (name, input) =>
        pool.run(input, { name })
      )
    }
  }
  return contenders(calls)
}

export const startChildPool = async (run: Run, children: number, options: Partial<Options> = {}): Promise<Tinypool> => {
  const filename = here("../work.js").href
  const pool = new Tinypool({
    ...options,
    filename,
    runtime: "child_process",
    minThreads: children,
    maxThreads: children
  })
  await run(Effect.addFinalizer(() => Effect.promise(() => pool.destroy())))
  return pool
}

/** Piscina and Tinypool alone. They end with the benchmark's Scope. */
export const startMessagePools = async (run: Run, threads: number): Promise<Peers> =>
  contenders(await startPiscinaAndTinypool(run, threads))

/** They end with the benchmark's Scope. */
export const startPeers = async (run: Run, threads: number): Promise<Peers> => {
  const promised = await startPiscinaAndTinypool(run, threads)
  // With no queue of its own, it posts each task at once.
  const poolifier = new FixedThreadPool(threads, fileURLToPath(here("./poolifier-worker.js")), { enableEvents: false })
  promised.set("poolifier", (name, input) => poolifier.execute(input, name))
  await run(Effect.addFinalizer(() => Effect.promise(() => poolifier.destroy())))

  const execute = await run(startWorkerPool(threads, MANY))
  await run(execute("square", 1))

  return ({ callers, input, name, verify }) => [
    ...contenders(promised)({ callers, input, name, verify }),
    {
      name: WORKER_POOL_NAME,
      run: (count) =>
        fromFibers(callers, count, (index) => execute(name, input(index)) as Effect.Effect<never, unknown>, verify)
    }
  ]
}
