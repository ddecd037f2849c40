/** How a soak draws its calls and their data, interrupts some, and holds each to an end. */
import { writeSync } from "node:fs"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { repeatN } from "#twin/operators.js"
import { interruptFork } from "#twin/soak/runtime.js"
import { family, seed } from "./settings.js"

export type Below = (bound: number) => Effect.Effect<number>

const MAX_DATA_BYTES = 300_000
const SETTLE_SECONDS = 30

const noise = Uint8Array.from({ length: 2 * MAX_DATA_BYTES }, (_, index) => Math.imul(index, 0x9e3779b1) >>> 24)

export const fail = (problem: string): never => {
  writeSync(2, `${problem} (seed ${seed}, ${family})\n`)
  return process.exit(1)
}

export const drawFrom = <A>(items: ReadonlyArray<A>, below: Below): Effect.Effect<A> =>
  Effect.map(below(items.length), (index) => items[index])

/** Each kind with its name, as often as its weight says. */
export const urnOf = <Kind extends { readonly weight: number }>(kinds: Record<string, Kind>): Array<[string, Kind]> =>
  Object.entries(kinds).flatMap((kind) => new Array<typeof kind>(kind[1].weight).fill(kind))

export const drawData = (below: Below): Effect.Effect<Uint8Array> =>
  Effect.gen(function* () {
    const start = yield* below(MAX_DATA_BYTES)
    return noise.subarray(start, start + (yield* below((yield* below(8)) === 0 ? MAX_DATA_BYTES : 2000)))
  })

/** Ends the soak if the Effect does not end. The timer is Node's, so it does not rely on a fiber. */
export const inTime = <A, E, R>(what: string, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.acquireUseRelease(
    Effect.sync(() =>
      setTimeout(() => fail(`${what} did not settle in ${SETTLE_SECONDS} seconds`), SETTLE_SECONDS * 1000)
    ),
    () => effect,
    (overdue) => Effect.sync(() => clearTimeout(overdue))
  )

/** Runs one call to its end, and interrupts one in five. */
export const settle = <E, R>(
  name: string,
  call: Effect.Effect<unknown, E, R>,
  below: Below
): Effect.Effect<void, E, R> =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(call)
    if ((yield* below(5)) === 0)
      yield* Effect.zipRight(
        repeatN(Effect.yieldNow(), yield* below(8)),
        Effect.zipRight(Effect.sleep(yield* below(3)), interruptFork(fiber))
      )
    const exit = yield* inTime(`A call of the kind "${name}"`, Fiber.await(fiber))
    if (exit._tag === "Failure" && !Cause.isInterruptedOnly(exit.cause)) yield* Effect.failCause(exit.cause)
  })
