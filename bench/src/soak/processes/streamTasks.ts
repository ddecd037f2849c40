/** Apart from the other tasks, since a Stream makes its thread or process load Effect. */
import * as Task from "@effect-pal/core/Task"
import * as Stream from "effect/Stream"
import { leaveMark } from "./marks.js"
import type { Answer, Isolation, Order } from "./tasks.js"

const countUp = ({ ticket, value }: Order<number>) => {
  leaveMark(ticket)
  return Stream.rechunk(
    Stream.map(Stream.range(0, value), (index): Answer<number> => [ticket, index]),
    3
  )
}

const on = (isolation: Isolation) => Task.make(import.meta.url, `range (${isolation})`, countUp, { isolation })

/** The numbers from 0 to its input. */
export const range: Record<Isolation, Task.StreamTask<Order<number>, Answer<number>>> = {
  thread: on("thread"),
  process: on("process")
}
