/** Records, and the tasks that look them up. */
import type { Shared } from "@effect-pal/core/Shared"
import type { SharedMap } from "@effect-pal/core/SharedMap"
import * as Task from "@effect-pal/core/Task"

export interface Product {
  readonly id: number
}

export type Size = "small" | "large"

const WORDS = "alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november".split(" ")

const phrase = (id: number, count: number): string =>
  Array.from({ length: count }, (_, at) => WORDS[(id * (at + 1) + at * at) % WORDS.length]).join(" ")

export const keyOf = (id: number): string => `sku-${id}`

/** As JSON, a small one has about 60 bytes, and a large one about 370. */
export function* products(count: number, size: Size): Generator<[string, Product]> {
  for (let id = 0; id < count; id++) {
    const small = { id, name: phrase(id, 2), price: (id % 1000) + 0.99, active: true }
    const more = size === "large" && {
      description: phrase(id + 3, 35),
      stock: id % 50,
      tags: phrase(id, 3).split(" "),
      vendor: { id: id % 999, country: "DE" }
    }
    yield [keyOf(id), more ? Object.assign(small, more) : small]
  }
}

/** A prime, so that look-ups go all over the table. */
const STRIDE = 7919
let keys: Array<string> = []

/** Gives the seconds that it took. */
export const timeGets = (
  map: { readonly size: number; get(key: string): Product | undefined },
  count: number
): number => {
  const { size } = map
  if (keys.length !== size) keys = Array.from({ length: size }, (_, at) => keyOf((at * STRIDE) % size))
  const start = performance.now()
  for (let index = 0; index < count; index++) {
    const at = index % size
    if (map.get(keys[at])?.id !== (at * STRIDE) % size) throw new Error(`A benchmark got a wrong ${keys[at]}`)
  }
  return (performance.now() - start) / 1000
}

export const gets: Task.Task<[SharedMap<Product>, number], number> = Task.make(
  import.meta.url,
  "gets",
  ([map, count]: [SharedMap<Product>, number]) => timeGets(map, count)
)

export const first: Task.Task<SharedMap<Product>, number | undefined> = Task.make(
  import.meta.url,
  "first",
  (map: SharedMap<Product>) => map.get(keyOf(0))?.id
)

export const firstOfAll: Task.Task<Shared<Array<Product>>, number> = Task.make(
  import.meta.url,
  "firstOfAll",
  ({ value }: Shared<Array<Product>>) => value[0].id
)
