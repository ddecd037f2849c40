/**
 * Runs a task over many inputs, in batches that size themselves.
 *
 * A batch starts as one input and doubles while threads finish it whole. A thread hands back what it did not reach in
 * a few milliseconds, and the batch shrinks to what it did reach. So cheap inputs share the cost of a job, and costly
 * ones still spread over all threads.
 */

import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { callback, keepContext } from "#twin/suspension.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { invalid } from "../../mechanisms/base/check.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import type { Delivery, Parcel, Route } from "../../mechanisms/codec/Parcel.js"
import { Refusal } from "../../mechanisms/codec/Refusal.js"
import { disposeAll, type Handle } from "../../mechanisms/memory/Handle.js"
import { withCaller } from "../base/attempt.js"
import { watchWait } from "../base/watchWait.js"
import { encodePart } from "../tasks/schemas.js"
import { type AnyExit, Call, Caller, checkTask, handOver } from "./Call.js"
import type { Placement, Pool } from "./Pool.js"

const OPERATION = "Threadpool.map"
const MAX_BATCH_INPUTS = 4096
const MAX_BATCH_BYTES = 256 * 1024

class Batch extends Call {
  constructor(
    task: Definition,
    inputs: ReadonlyArray<unknown>,
    caller: Caller,
    readonly from: number,
    readonly to: number
  ) {
    super(task, inputs, caller)
  }

  protected override packInput(parcel: Parcel, route: Route): void {
    const { task, to } = this
    const inputs = this.input as ReadonlyArray<unknown>
    const endBytes = parcel.writer.sizeBytes + MAX_BATCH_BYTES
    let index = this.from
    try {
      for (; index < to && parcel.writer.sizeBytes < endBytes && !parcel.hasMoved; index++) {
        parcel.add(route, "", task.input === undefined ? inputs[index] : encodePart(task, "input", inputs[index]))
      }
    } catch (thrown) {
      throw thrown instanceof Refusal ? Refusal.below(`inputs[${index}]`, thrown) : thrown
    }
  }

  protected override results(delivery: Delivery): unknown {
    return this.allResults(delivery)
  }
}

class Mapping {
  private readonly running: Set<Batch> = new Set()
  private readonly handles: Array<Handle> = []
  private readonly results: Array<unknown>
  /** The inputs that no batch has, as ranges. */
  private readonly ranges: Array<{ from: number; to: number }>
  private unassigned: number
  private batchSize = 1
  private filling = false
  private ended = false

  constructor(
    private readonly pool: Pool,
    private readonly makeBatch: (from: number, to: number) => Batch,
    count: number,
    /** How many batches are under way at once. */
    private readonly width: number,
    private readonly onEnd: (exit: AnyExit, handles: ReadonlyArray<Handle>) => void
  ) {
    this.results = new Array(count).fill(undefined)
    this.ranges = count === 0 ? [] : [{ from: 0, to: count }]
    this.unassigned = count
  }

  fill(): void {
    if (this.filling) return
    this.filling = true
    const { width } = this
    while (!this.ended && this.ranges.length > 0 && this.running.size < width) {
      const range = this.ranges[this.ranges.length - 1]
      const size = Math.min(this.batchSize, Math.ceil(this.unassigned / width), range.to - range.from)
      const batch = this.makeBatch(range.from, range.from + size)
      range.from += size
      this.unassigned -= size
      if (range.from === range.to) this.ranges.pop()
      this.running.add(batch)
      batch.listener = () => this.collect(batch)
      this.pool.submit(batch, "continue")
    }
    this.filling = false
    if (!this.ended && this.running.size === 0) this.end(Exit.succeed(this.results), this.handles.splice(0))
  }

  /** Runs on every way out. After a success nothing is left for it to cancel or release. */
  stop(): Effect.Effect<void> {
    this.ended = true
    this.pool.unhold()
    disposeAll(this.handles)
    return Call.stopAll(this.running)
  }

  private collect(batch: Batch): void {
    const { from, outcome: exit, to } = batch
    this.running.delete(batch)
    if (this.ended) return batch.discard("failed as well")
    if (exit._tag === "Failure") return this.end(exit, batch.handles)
    for (const handle of batch.handles) this.handles.push(handle)
    const values = exit.value as Array<unknown>
    for (let index = 0; index < values.length; index++) this.results[from + index] = values[index]
    if (from + values.length < to) {
      this.ranges.push({ from: from + values.length, to })
      this.unassigned += to - from - values.length
      this.batchSize = values.length
    } else if (values.length >= this.batchSize) {
      this.batchSize = Math.min(MAX_BATCH_INPUTS, this.batchSize * 2)
    }
    this.fill()
  }

  private end(exit: AnyExit, handles: ReadonlyArray<Handle>): void {
    this.ended = true
    this.onEnd(exit, handles)
  }
}

export const map = (
  pool: Pool,
  task: unknown,
  inputs: Iterable<unknown>,
  placement: Placement | undefined,
  origin: Origin | undefined = watchedOrigin()
): Effect.Effect<unknown, unknown> =>
  withCaller((fiber) => {
    const definition = checkTask(OPERATION, task)
    if (typeof inputs?.[Symbol.iterator] !== "function") throw invalid(OPERATION, "inputs", "an iterable", inputs)
    const list = Array.from(inputs)
    const caller = new Caller(fiber)
    const makeBatch = (from: number, to: number) =>
      pool.place(OPERATION, new Batch(definition, list, caller, from, to), placement)
    // Checks the placement while an error can still be thrown.
    const { home, target } = makeBatch(0, 0)
    pool.checkOpen()

    // With a key or a lease, what one batch hands back must come next.
    const width = home === undefined && target === undefined ? pool.widthFor(definition) : 1
    let mapping: Mapping | undefined
    const results = callback<unknown, unknown>((resume) => {
      pool.hold()
      mapping = new Mapping(pool, makeBatch, list.length, width, (exit, handles) =>
        resume(handOver(fiber, definition, exit, handles, origin))
      )
      mapping.fill()
    })
    const watched = watchWait(pool.executor.watcher, () => `a map of task "${definition.name}"`, origin, results)
    return keepContext(Effect.onExit(watched, () => mapping?.stop() ?? Effect.void))
  })
