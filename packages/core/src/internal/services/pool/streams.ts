/**
 * Streams through the pool. In both directions a chunk's buffers are valid until the next chunk is pulled, so a
 * stream of any length holds a bounded number of them.
 */

import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Predicate from "effect/Predicate"
import * as Stream from "effect/Stream"
import { fromBatches } from "#twin/batches.js"
import { keepContext } from "#twin/suspension.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkInteger, checkOptions, invalid } from "../../mechanisms/base/check.js"
import { MAX_STREAM_CONCURRENCY } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { type Delivery, NONE } from "../../mechanisms/codec/Parcel.js"
import { disposeAll, type Handle } from "../../mechanisms/memory/Handle.js"
import { Flag, STREAM_WINDOW } from "../../mechanisms/transport/protocol.js"
import { withCaller } from "../base/attempt.js"
import { Notify } from "../base/Notify.js"
import { ResetEvent } from "../base/ResetEvent.js"
import { watchWait } from "../base/watchWait.js"
import { type AnyExit, Call, Caller, checkTask } from "./Call.js"
import type { Placement, Pool } from "./Pool.js"
import { enqueue } from "./run.js"

/** A chunk's elements, or the end of the stream, with the buffers that go with it. */
interface Item {
  readonly exit: AnyExit
  readonly handles: ReadonlyArray<Handle>
}

/** Turns items that arrive by callback into a Stream. `take` gives undefined when there is none yet. */
class Output {
  private readonly arrived = new ResetEvent()
  private passed: ReadonlyArray<Handle> = NONE

  readonly notify: () => void = this.arrived.set

  constructor(
    private readonly pool: Pool,
    private readonly task: Definition,
    private readonly origin: Origin | undefined
  ) {}

  release(): void {
    disposeAll(this.passed)
    this.passed = NONE
  }

  stream(take: () => Item | "end" | undefined): Stream.Stream<unknown, unknown> {
    const what = () => `a stream of task "${this.task.name}"`
    const arrival = watchWait(this.pool.executor.watcher, what, this.origin, this.arrived.wait)
    const pull: Effect.Effect<ReadonlyArray<unknown> | undefined, unknown> = Effect.suspend(() => {
      this.release()
      const item = take()
      if (item === "end") return Effect.succeed(undefined)
      if (item === undefined) {
        this.arrived.reset()
        return Effect.zipRight(arrival, pull)
      }

      this.passed = item.handles
      return item.exit as Effect.Effect<ReadonlyArray<unknown>, unknown>
    })
    return fromBatches(pull)
  }
}

class StreamCall extends Call {
  readonly items: Array<Item> = []
  /** The chunks that the task may still send. */
  private credit = STREAM_WINDOW
  private consumed = 0
  /** Whether the pool counts it as waiting for its consumer. */
  private leavesRoom = false

  constructor(
    task: Definition,
    input: unknown,
    caller: Caller,
    private readonly pool: Pool,
    private readonly onChunk: () => void
  ) {
    super(task, input, caller)
    this.flags |= Flag.Stream
  }

  override chunk(delivery: Delivery): void {
    // Its consumer may have gone without waiting for it.
    if (this.isCancelled && !this.closedOut) return super.chunk(delivery)
    this.items.push({ exit: this.exitOf(delivery), handles: delivery.handles })
    if (--this.credit === 0) {
      this.pool.executor.stall(this)
      this.setStalled(true)
    }
    this.onChunk()
  }

  take(): Item | undefined {
    const item = this.items.shift()
    if (item !== undefined && ++this.consumed === STREAM_WINDOW / 2) {
      this.setStalled(false)
      this.pool.executor.credit(this, this.consumed)
      this.credit += this.consumed
      this.consumed = 0
    }
    return item
  }

  setStalled(stalled: boolean): void {
    if (stalled === this.leavesRoom) return
    this.leavesRoom = stalled
    this.pool.countStalled(stalled ? 1 : -1)
  }

  protected override results(delivery: Delivery): unknown {
    return this.allResults(delivery)
  }
}

export const stream = (
  pool: Pool,
  task: unknown,
  input: unknown,
  placement: Placement | undefined,
  origin: Origin | undefined = watchedOrigin()
): Stream.Stream<unknown, unknown> =>
  Stream.unwrapScoped(
    withCaller((fiber) => {
      const operation = "Threadpool.stream"
      const definition = checkTask(operation, task)
      const output = new Output(pool, definition, origin)
      const call = new StreamCall(definition, input, Caller.detached(fiber), pool, output.notify)
      pool.place(operation, call, placement)
      call.listener = () => {
        call.setStalled(false)
        call.items.push({ exit: call.outcome, handles: call.handles })
        output.notify()
      }
      const release = Effect.sync(() => {
        call.setStalled(false)
        output.release()
        if (call.items.some(({ exit }) => exit === call.exit))
          call.logFailure("failed, and its stream ended before that was read")
        for (const item of call.items.splice(0)) disposeAll(item.handles)
      })
      return Effect.acquireRelease(
        Effect.sync(() => pool.submit(call, "wait")),
        () => Effect.zipRight(Call.stopAll([call]), release)
      ).pipe(Effect.as(output.stream(() => call.take() ?? (call.exit === undefined ? undefined : "end"))))
    })
  )

/** On Effect 3, an Effect is a Stream too. */
const isStream = (value: unknown): boolean => Predicate.hasProperty(value, "pipe")

export const mapStream = <R>(
  pool: Pool,
  task: unknown,
  inputs: Stream.Stream<unknown, unknown, R>,
  options:
    | (Placement & { readonly concurrency?: number | undefined; readonly unordered?: boolean | undefined })
    | undefined,
  origin: Origin | undefined = watchedOrigin()
): Stream.Stream<unknown, unknown, R> =>
  Stream.unwrapScoped(
    withCaller((fiber) => {
      const operation = "Threadpool.mapStream"
      const definition = checkTask(operation, task)
      checkOptions(operation, options)
      if (!isStream(inputs)) throw invalid(operation, "inputs", "a Stream", inputs)
      const concurrency = options?.concurrency ?? Math.min(pool.widthFor(definition), MAX_STREAM_CONCURRENCY)
      checkInteger(operation, "concurrency", concurrency, 1, MAX_STREAM_CONCURRENCY)
      const roomMade = new Notify()
      const caller = Caller.detached(fiber)
      pool.checkOpen()
      const output = new Output(pool, definition, origin)
      /** In the order of the inputs; and those of them that have settled, in the order they did. */
      const calls = new Set<Call>()
      const settled = new Set<Call>()
      let inputsExit: AnyExit | undefined
      let hasFailed = false

      // The next input is pulled only once the pool holds this one's buffers, since that pull may release them.
      const feed = (input: unknown) =>
        Effect.zipRight(
          roomMade.until(() => calls.size < concurrency),
          withCaller(() => {
            // The stream ends at that failure. With a key, a later input could run on a thread that lacks its state.
            if (hasFailed) return Effect.interrupt
            const call = pool.place(operation, new Call(definition, input, caller), options)
            calls.add(call)
            return enqueue(pool, call, "continue", () => {
              hasFailed ||= call.exit?._tag === "Failure"
              settled.add(call)
              output.notify()
            })
          })
        )

      const take = (): Item | "end" | undefined => {
        const [call] = options?.unordered ? settled : calls
        if (call?.exit !== undefined) {
          calls.delete(call)
          settled.delete(call)
          roomMade.notifyAll()
          return { exit: Exit.map(call.takeExit(), (value) => [value]), handles: call.handles }
        }
        if (calls.size > 0 || inputsExit === undefined) return undefined
        return inputsExit._tag === "Success" ? "end" : { exit: inputsExit, handles: NONE }
      }

      const release = Effect.sync(() => {
        output.release()
        for (const call of settled) call.discard("failed, and its stream ended before that was read")
        pool.unhold()
      })
      return Effect.gen(function* () {
        yield* Effect.acquireRelease(
          Effect.sync(() => pool.hold()),
          () => Effect.zipRight(Call.stopAll(calls), release)
        )
        // Not `forkScoped`: the inputs may leave the feeder in any async context, which its end would pass on.
        const feeder = yield* Effect.acquireRelease(
          Effect.forkDaemon(Effect.interruptible(Stream.runForEach(inputs, feed))),
          (forked) => keepContext(Fiber.interrupt(forked))
        )
        feeder.addObserver((exit) => {
          inputsExit = exit
          output.notify()
        })
        return output.stream(take)
      })
    })
  )
