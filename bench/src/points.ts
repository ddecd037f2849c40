/** A class, and a task that names it. */
import * as Task from "@effect-pal/core/Task"
import { echo } from "./work.js"

export class Point {
  constructor(
    readonly x: number,
    readonly y: number,
    readonly label: string
  ) {}
}

export const echoPoints: Task.Task<unknown, unknown> = Task.make(import.meta.url, "echoPoints", echo, {
  classes: [Point]
})
