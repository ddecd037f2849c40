import type { Handle } from "@effect-pal/core/ConstBuffer"
import * as Task from "@effect-pal/core/Task"
import { sumSales, type Totals } from "./sales.js"

/** The chunk holds whole lines, so no character is cut in two either. */
export const sumChunk: Task.Task<Handle, Totals> = Task.make(import.meta.url, "sumChunk", (chunk: Handle) =>
  sumSales(chunk.bytes)
)

const TOWNS = ["Lisbon", "Zürich", "São Paulo", "Nairobi", "東京", "Oslo", "Kraków", "Lima", "Perth", "Québec"]

/** About a mebibyte of sales in 200 shops. The seed is a positive integer. */
export const makeSales: Task.Task<number, Handle> = Task.make(import.meta.url, "makeSales", (seed: number, context) => {
  let state = seed
  const below = (bound: number) => {
    state = (state * 48_271) % 0x7fffffff
    return state % bound
  }

  let text = ""
  for (let line = 0; line < 19_700; line++) {
    const time = `2026-${10 + below(3)}-${10 + below(20)}T${10 + below(14)}:${10 + below(50)}Z`
    text += `${below(1e9)},${time},${TOWNS[below(10)]} ${below(20)},SKU-${below(1e5)},${below(50_000)}\n`
  }
  return context.createBuffer(Buffer.from(text))
})
