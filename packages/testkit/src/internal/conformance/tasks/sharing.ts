/** Plain tasks that read shared data. They load no Effect. */
import type { Shared } from "@effect-pal/core/Shared"
import type { SharedMap } from "@effect-pal/core/SharedMap"
import * as Task from "@effect-pal/core/Task"
import { bump, type Gate, OPEN, reach, STARTED } from "./gate.js"

const url = import.meta.url

export type AnyMap = SharedMap<unknown>

export const gets: Task.Task<{ map: AnyMap; key: string }, unknown> = Task.make(
  url,
  "gets",
  ({ key, map }: { map: AnyMap; key: string }) => ({ found: map.get(key) })
)

export const lists: Task.Task<AnyMap, unknown> = Task.make(url, "lists", (map: AnyMap) => [...map])

export const getsLater: Task.Task<[Gate, AnyMap], unknown> = Task.make(
  url,
  "getsLater",
  async ([gate, map]: [Gate, AnyMap]) => {
    bump(gate, STARTED)
    await reach(gate, OPEN)
    return map.get("k1")
  }
)

const seen = new WeakSet<object>()

/** Gives the value, and whether an earlier call here had the same object. */
export const reads: Task.Task<Shared<object>, [unknown, boolean]> = Task.make(
  url,
  "reads",
  ({ value }: Shared<object>): [unknown, boolean] => {
    const wasSeen = seen.has(value)
    seen.add(value)
    return [value, wasSeen]
  }
)

export const tagOf = (use: () => unknown): unknown => {
  try {
    use()
    return "no error"
  } catch (error) {
    return (error as Error).name
  }
}

let hoarded: ReadonlyArray<() => unknown> = []

/** Keeps them without `retain`. */
export const hoards: Task.Task<[AnyMap, Shared<unknown>], void> = Task.make(
  url,
  "hoards",
  ([map, shared]: [AnyMap, Shared<unknown>]) => {
    const iterator = map.entries()
    const next = () => iterator.next()
    next()
    hoarded = [
      () => map.get("k1"),
      () => map.has("k1"),
      () => map.size,
      () => map.keys(),
      next,
      next,
      () => shared.value
    ]
  }
)

export const usesHoard: Task.Task<void, Array<unknown>> = Task.make(url, "usesHoard", () => [
  ...new Set(hoarded.map(tagOf))
])
