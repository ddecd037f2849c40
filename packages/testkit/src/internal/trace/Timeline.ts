/** The steps of a run, as data and in words. */
import { isDeepStrictEqual } from "node:util"
import type { Fault } from "../Faults.js"
import { type Actor, showActor } from "./Actor.js"

/** Only the last are kept, so that a long run stays small. */
const MAX_STEPS = 10_000
const USUAL_SHOWN = 30
const MAX_SHOWN_EARLIER = 10

/** One thing that a fiber or a thread did. */
export interface Step {
  /** On the simulation's Clock, since the layer was built. */
  readonly atMillis: number
  /** The test's own thread is 0. */
  readonly thread: number
  /** Fibers are numbered from 1 as they first appear. A task that is not an Effect has none. */
  readonly fiber: number | undefined
  /** A verb, such as `"writes"` or `"waits for"`. */
  readonly action: string
  /** A path, or the name of a task, a lock or a socket; or empty. */
  readonly subject: string
  /** What was moved, or how it failed; or empty. */
  readonly detail: string
  /** The fault that struck it. */
  readonly fault: Fault | undefined
}

const showTime = (millis: number): string => `${Number(millis.toFixed(3))} ms`

const showDeed = ({ action, detail, fault, subject }: Step): string =>
  [action, subject && ` ${subject}`, detail && `: ${detail}`, fault && `  <- ${fault}`].join("")

interface Row {
  readonly step: Step
  times: number
}

const joinRepeats = (steps: ReadonlyArray<Step>): Array<Row> => {
  const rows: Array<Row> = []
  for (const step of steps) {
    if (isDeepStrictEqual(rows.at(-1)?.step, step)) rows[rows.length - 1].times++
    else rows.push({ step, times: 1 })
  }
  return rows
}

const inColumns = (rows: ReadonlyArray<Row>): Array<string> => {
  const [times, actors] = [rows.map(({ step }) => showTime(step.atMillis)), rows.map(({ step }) => showActor(step))]
  const [timeWidth, actorWidth] = [times, actors].map((column) => Math.max(...column.map(({ length }) => length)))
  return rows.map((row, index) => {
    const deed = `${showDeed(row.step)}${row.times === 1 ? "" : `  (${row.times} times)`}`
    return `${times[index].padStart(timeWidth)}  ${actors[index].padEnd(actorWidth)}  ${deed}`
  })
}

export class Timeline {
  private kept: Array<Step> = []
  private count = 0
  private finalizers: Array<() => void> | undefined = []

  get steps(): ReadonlyArray<Step> {
    return this.kept.slice(-MAX_STEPS)
  }

  add(step: Step): void {
    if (this.finalizers === undefined) return
    this.count++
    if (this.kept.push(step) === 2 * MAX_STEPS) this.kept = this.kept.slice(MAX_STEPS)
  }

  lastDeedOf(actor: Actor): string | undefined {
    const step = this.kept.findLast(({ fiber }) => fiber === actor.fiber)
    return step && showDeed(step)
  }

  onEnd(finalize: () => void): void {
    if (this.finalizers === undefined) finalize()
    else this.finalizers.push(finalize)
  }

  /** It takes no more steps. */
  end(): void {
    for (const finalize of this.finalizers ?? []) finalize()
    this.finalizers = undefined
  }

  /** The last steps, and before them those that a fault struck, in columns. */
  show(): string {
    if (this.count === 0) return "It took no step in a simulation."

    const rows = joinRepeats(this.steps)
    const wanted = Math.floor(Number(process.env.PAL_STEPS))
    const count = wanted >= 1 ? wanted : USUAL_SHOWN
    const last = rows.slice(-count)
    const struck = rows
      .slice(0, -count)
      .filter(({ step }) => step.fault !== undefined)
      .slice(-MAX_SHOWN_EARLIER)
    const lines = inColumns([...struck, ...last]).map((line, index) =>
      index < struck.length ? `${line}\n  ...` : line
    )

    const shown = last.reduce((sum, { times }) => sum + times, 0)
    const heading =
      shown === this.count
        ? "Its steps:"
        : `The last ${shown} of its ${this.count} steps (PAL_STEPS=${Math.min(this.count, MAX_STEPS)} shows more):`
    return [heading, ...lines].join("\n  ")
  }
}
