/** Tasks that make, keep and pass on shared data. */
import * as Shared from "@effect-pal/core/Shared"
import * as SharedMap from "@effect-pal/core/SharedMap"
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { Cart, Money, Tally } from "./classes.js"
import { bump, type Gate, STARTED } from "./gate.js"
import { type AnyMap, lists } from "./sharing.js"

const url = import.meta.url

export const rows = (count: number, label = "row"): Array<[string, unknown]> =>
  Array.from({ length: count }, (_, id) => [`k${id}`, { id, label }])

export const makes: Task.Task<number, AnyMap, unknown> = Task.make(url, "makes", (count: number) =>
  SharedMap.make(rows(count))
)

export const failsWith: Task.Task<AnyMap, never, unknown> = Task.make(url, "failsWith", (given: AnyMap) =>
  Effect.flatMap(Shared.make("made"), (made) => Effect.fail({ given, made }))
)

/** Each element has the input, and a value that it has made. */
export const emits: Task.StreamTask<AnyMap, [AnyMap, Shared.Shared<number>], unknown> = Task.make(
  url,
  "emits",
  (map: AnyMap) =>
    Stream.mapEffect(Stream.make(1, 2, 3), (n) =>
      Effect.map(Shared.make(n), (made): [AnyMap, Shared.Shared<number>] => [map, made])
    )
)

export const delegates: Task.Task<AnyMap, unknown, unknown> = Task.make(url, "delegates", (map: AnyMap) =>
  Effect.flatMap(ThreadApi, (threads) => Effect.flatMap(threads.create(lists, map), (thread) => thread.join))
)

/** Keeps the map that it is given, and one of its own, and ignores its cancellation. */
export const clings: Task.Task<[Gate, AnyMap], never, unknown> = Task.make(
  url,
  "clings",
  ([gate, map]: [Gate, AnyMap]) =>
    Effect.all([map.retain, SharedMap.make(rows(9)), Effect.sync(() => bump(gate, STARTED))]).pipe(
      Effect.zipRight(Effect.promise(() => new Promise<never>(() => {}))),
      Effect.uninterruptible
    )
)

const Current = Context.GenericTag<Shared.Ref<AnyMap | undefined>>("conformance/Current")
const layer = Layer.scoped(Current, Shared.makeRef<AnyMap | undefined, never, never>(Effect.succeed(undefined)))

export const installs: Task.Task<AnyMap | undefined, void, unknown> = Task.make(
  url,
  "installs",
  (map: AnyMap | undefined) => Effect.flatMap(Current, (ref) => ref.set(map?.retain ?? Effect.succeed(undefined))),
  { layer }
)

export const installed: Task.Task<void, AnyMap | undefined, unknown> = Task.make(
  url,
  "installed",
  () => Effect.flatMap(Current, (ref) => ref.get),
  { layer }
)

export const classes: ReadonlyArray<Task.Class | Task.Carried> = [
  Cart,
  Tally,
  Task.carry(Money, { encode: ({ cents }) => cents, decode: (cents) => new Money(cents) })
]

type Carts = [SharedMap.SharedMap<Cart>, Shared.Shared<Tally>]

/** Its list has the classes in another order. */
export const totals: Task.Task<Carts, [bigint | undefined, unknown, Carts[0]]> = Task.make(
  url,
  "totals",
  ([carts, tally]: Carts): [bigint | undefined, unknown, Carts[0]] => [carts.get("a")?.total, tally.value, carts],
  { classes: classes.toReversed() }
)
