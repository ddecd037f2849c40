/** The healthy calls. Each checks its answers. */
import { isDeepStrictEqual } from "node:util"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import { ThreadError } from "@effect-pal/core/PalError"
import type * as Task from "@effect-pal/core/Task"
import { type RunOptions, Threadpool } from "@effect-pal/core/Threadpool"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { fail } from "../calls.js"
import type { Call, Traits } from "./Call.js"
import { range } from "./streamTasks.js"
import * as tasks from "./tasks.js"

/** What is drawn for a call. `size` is below `SIZES`, and each caller makes one call at a time. */
export interface Draw {
  readonly call: Call
  readonly caller: number
  readonly data: Uint8Array
  readonly size: number
  readonly options: RunOptions
}

export interface Kind extends Traits {
  readonly weight: number
  readonly work: (draw: Draw) => Effect.Effect<unknown, unknown, Scope.Scope>
}

export const SIZES = 100
/** The kind after which a child has loaded every module. */
export const WARMING_KIND = "stream (process)"

const expectSame = (call: Call, actual: unknown, expected: unknown): void => {
  if (!isDeepStrictEqual(actual, expected)) fail(`A call of the kind "${call.name}" got a wrong answer`)
}

const echoOf = ({ ticket, value }: tasks.Order): tasks.Answer => [ticket, value]

const times = <A>(length: number, make: (index: number) => A) => Array.from({ length }, (_, index) => make(index))

/** Up to 20 MiB of bytes, which is past what a thread's queue holds, or text, or records. */
const largeValue = ({ data, size }: Draw): unknown => {
  if (size % 3 === 0) return Buffer.alloc(size * 215_000, data.length > 0 ? data : 1)
  if (size % 3 === 1) return `${size} é€`.repeat(size * 2000)
  return times(size * 100, (index) => ({ index, name: `record ${index}`, tags: [size, index / 8] }))
}

export const makeKinds: Effect.Effect<Record<string, Kind>, never, Threadpool | ConstBuffer> = Effect.gen(function* () {
  const [pool, buffers] = [yield* Threadpool, yield* ConstBuffer]

  const runEcho = <A>(task: Task.Task<tasks.Order<A>, tasks.Answer<A>>, { call, options }: Draw, value: A) => {
    const order = call.order(value)
    return Effect.map(pool.run(task, order, options), (answer) => expectSame(call, answer, echoOf(order)))
  }

  const echoAll = (
    { call, size }: Draw,
    run: (orders: Array<tasks.Order>) => Effect.Effect<Iterable<tasks.Answer>, unknown>
  ) => {
    const orders = times(size, (index) => call.order(index))
    return Effect.map(run(orders), (answers) => expectSame(call, [...answers], orders.map(echoOf)))
  }

  const kindsOn = (where: tasks.Isolation): Record<string, Kind> => ({
    run: { weight: 30, work: (draw) => runEcho(tasks.echo[where], draw, draw.data) },
    block: { weight: 3, work: (draw) => runEcho(tasks.block[where], draw, draw.size / 4) },
    concurrency: { weight: 15, shares: true, work: (draw) => runEcho(tasks.wait[where], draw, draw.size >> 3) },
    large: { weight: 1, work: (draw) => runEcho(tasks.echo[where], draw, largeValue(draw)) },
    map: { weight: 4, work: (draw) => echoAll(draw, (orders) => pool.map(tasks.echo[where], orders, draw.options)) },
    mapStream: {
      weight: 3,
      work: (draw) =>
        echoAll(draw, (orders) =>
          Stream.runCollect(pool.mapStream(tasks.echo[where], Stream.fromIterable(orders), draw.options))
        )
    },
    stream: {
      weight: 2,
      work: ({ call, options, size }) => {
        const order = call.order(size)
        // Every other consumer leaves early.
        const wanted = 1 + (size % 2 === 0 ? size : size >> 2)
        const answers = pool.stream(range[where], order, options)
        return Effect.map(Stream.runCollect(wanted > size ? answers : Stream.take(answers, wanted)), (taken) =>
          expectSame(
            call,
            [...taken],
            times(wanted, (index) => [order.ticket, index])
          )
        )
      }
    },
    handle: {
      weight: 10,
      work: ({ call, data, options }) =>
        Effect.gen(function* () {
          const order = call.order(yield* buffers.create(data))
          const [ticket, inverse] = yield* pool.run(tasks.invert[where], order, options)
          expectSame(call, [ticket, inverse.toUint8Array()], [order.ticket, data.map((byte) => ~byte)])
        })
    }
  })

  /** By caller, its key and the count that its child has. After a death it takes a key that no child has seen. */
  const states = new Map<number, { readonly key: string; count: number }>()
  let keys = 0

  return {
    ...Object.fromEntries(
      (["process", "thread"] as const).flatMap((where) =>
        Object.entries(kindsOn(where)).map(([name, kind]) => [`${name} (${where})`, kind])
      )
    ),
    garbage: { weight: 3, work: (draw) => runEcho(tasks.print.process, draw, draw.data) },
    "one key on both": {
      weight: 6,
      isOrdered: true,
      work: (draw) => {
        const keyed = { ...draw, options: { ...draw.options, key: draw.caller % 4, stateless: true } }
        const step = (bit: number) => runEcho(tasks.echo[(draw.size >> bit) & 1 ? "process" : "thread"], keyed, bit)
        return Effect.all(times(6, step), { concurrency: "unbounded" })
      }
    },
    "a key's state": {
      weight: 6,
      work: ({ call, caller, options }) =>
        Effect.gen(function* () {
          const state = states.get(caller) ?? { key: `state ${keys++}`, count: 0 }
          states.delete(caller)
          const order = call.order(state.key)
          const answer = yield* pool.run(tasks.count.process, order, { ...options, key: state.key })
          expectSame(call, answer, [order.ticket, ++state.count])
          states.set(caller, state)
          // An interrupted call may or may not have counted.
        }).pipe(Effect.uninterruptible)
    }
  }
})

/** Runs a call's work, and notes its end. Whether it may fail with a `ThreadError` is judged once its round is over. */
export const record = (call: Call, work: Effect.Effect<unknown, unknown, Scope.Scope>): Effect.Effect<void> =>
  Effect.match(Effect.scoped(work), {
    onSuccess: () => {
      call.outcome = "answered"
    },
    onFailure: (error) => {
      call.outcome = error instanceof ThreadError ? error : fail(`A call of the kind "${call.name}" failed: ${error}`)
    }
  })
