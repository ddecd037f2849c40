/** Small tasks on two threads: our pool from Effect fibers, and Piscina from bare promises. */
import type * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { Piscina } from "piscina"
import { fromFibers, fromPromises } from "./callers.js"
import { check, compare, type Row } from "./measure.js"
import * as tasks from "./tasks.js"
import type { Order, Total } from "./work.js"

const THREADS = { minThreads: 2, maxThreads: 2 }

export async function* pool(): AsyncGenerator<Row> {
  const runtime = ManagedRuntime.make(NodePal.layer(THREADS))
  const ours = await runtime.runPromise(Threadpool)
  const filename = new URL("./work.js", import.meta.url).href
  const peers = [1, 128].map((concurrentTasksPerWorker) => ({
    name: concurrentTasksPerWorker === 1 ? "Piscina" : `Piscina, ${concurrentTasksPerWorker} tasks a thread`,
    piscina: new Piscina({ filename, concurrentTasksPerWorker, recordTiming: false, ...THREADS })
  }))
  const against = <I, A>(
    callers: number,
    name: string,
    input: (index: number) => I,
    verify: (result: A, index: number) => void
  ) =>
    peers.map((peer) => ({
      name: peer.name,
      run: (count: number) => fromPromises(callers, count, (index) => peer.piscina.run(input(index), { name }), verify)
    }))
  const row = <I, A>(
    work: string,
    callers: number,
    task: Task.Task<I, A>,
    input: (index: number) => I,
    verify: (result: A, index: number) => void
  ) => {
    const call = (index: number) => ours.run(task, input(index)) as Effect.Effect<A, unknown>
    return compare(
      work,
      { name: "effect-pal", run: (count) => fromFibers(callers, count, call, verify) },
      against(callers, task.name, input, verify)
    )
  }

  const number = (index: number) => index
  const isSquare = (result: number, index: number) => check(result, index * index)
  const order = (id: number): Order => ({ id, item: "notebook", price: 2.5, count: id % 7 })
  const isTotal = (result: Total, index: number) => check(result.id + result.total, index + 2.5 * (index % 7))
  const map = async (count: number) => {
    const results = await Effect.runPromise(
      ours.map(
        tasks.square,
        Array.from({ length: count }, (_, index) => index)
      )
    )
    check(results.length, count)
    results.forEach(isSquare)
  }
  try {
    yield await row("run, a number, 256 callers", 256, tasks.square, number, isSquare)
    yield await row("run, a small object, 256 callers", 256, tasks.total, order, isTotal)
    yield await row("run, one caller, round trip", 1, tasks.square, number, isSquare)
    yield await compare(
      "map over numbers, against a call each",
      { name: "effect-pal", run: map },
      against(256, "square", number, isSquare)
    )
  } finally {
    await Promise.all([runtime.dispose(), ...peers.map(({ piscina }) => piscina.destroy())])
  }
}
