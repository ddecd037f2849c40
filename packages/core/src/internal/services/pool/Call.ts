/** A job as an Effect caller sees it: an input, an `Exit`, and the buffers that came back. */

import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { hasOwnProvider } from "#twin/callerConfig.js"
import { type AnyFiber, type Settings, settingsOf, spanOf } from "#twin/fibers.js"
import { annotationsOf, minimumLevelOf } from "#twin/telemetry.js"
import { fromWire } from "#twin/wireCause.js"
import { Closed, InvalidArgument, ThreadError, TransferError } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { Origin } from "../../backends/Watcher.js"
import { type AsyncContext, captureContext } from "../../mechanisms/base/asyncContext.js"
import { invalid } from "../../mechanisms/base/check.js"
import { isPalError } from "../../mechanisms/base/errorClasses.js"
import { assert, present } from "../../mechanisms/base/invariant.js"
import { isDefinition } from "../../mechanisms/base/taskRegistry.js"
import { Lenience } from "../../mechanisms/codec/Lenience.js"
import { closePorts } from "../../mechanisms/codec/moves.js"
import { type Delivery, NONE, type Parcel, type Route } from "../../mechanisms/codec/Parcel.js"
import { Refusal, undecodable } from "../../mechanisms/codec/Refusal.js"
import { disposeAll, type Handle } from "../../mechanisms/memory/Handle.js"
import { Job } from "../../mechanisms/scheduler/Job.js"
import { Flag, type WireCause, type WireSpanContext } from "../../mechanisms/transport/protocol.js"
import type { CallerRequest, Reply, Timing } from "../../mechanisms/transport/wireRequests.js"
import { waitFor } from "../base/attempt.js"
import { holderOf } from "../base/scopes.js"
import { plainAnnotations } from "../tasks/plain.js"
import { Responder } from "../tasks/Responder.js"
import { decodePart, encodePart } from "../tasks/schemas.js"
import type { CancelLog } from "./CancelLog.js"
import type { Tally } from "./Tally.js"

export type AnyExit = Exit.Exit<unknown, unknown>

/** Whoever decides when a call runs. */
export interface Dispatcher {
  /** Absent where there is only one call. */
  readonly cancelLog?: CancelLog
  /** What a `Closed` calls it. */
  readonly resource?: string
  cancel(call: Call): void
  onSettled(call: Call): void
  onTimed?(call: Call, timing: Timing): void
}

const IGNORED_CANCELLATION = "did not stop within the `gracePeriod`. A long task should check `context.cancelled`"

const isAwaited = (call: Call): boolean => call.task.onCancel !== "abandon"

export const checkTask = (operation: string, task: unknown): Definition => {
  if (isDefinition(task)) return task
  throw invalid(operation, "task", "a task made by Task.make", task)
}

/** What a task inherits from the fiber that asked for it. */
export class Caller {
  readonly flags: number
  readonly span: WireSpanContext | undefined
  readonly annotations: Record<string, unknown> | undefined
  readonly context: AsyncContext = captureContext()
  private fiber: AnyFiber | undefined
  private settings: Settings | undefined = undefined

  constructor(fiber: AnyFiber) {
    const span = spanOf(fiber)
    this.span = span === undefined ? undefined : { traceId: span.traceId, spanId: span.spanId, sampled: span.sampled }
    const annotations = annotationsOf(fiber)
    this.annotations = annotations && plainAnnotations(annotations)
    this.flags =
      minimumLevelOf(fiber) |
      (span ? Flag.Traced : 0) |
      (annotations ? Flag.Annotated : 0) |
      (hasOwnProvider(fiber) ? Flag.Configured : 0)
    this.fiber = fiber
  }

  /** For a fiber that moves on while its task runs. One that waits can be asked later, which is cheaper. */
  static detached(fiber: AnyFiber): Caller {
    const caller = new Caller(fiber)
    caller.settings = settingsOf(fiber)
    caller.fiber = undefined
    return caller
  }

  makeResponder(): Responder {
    const settings = this.settings ?? settingsOf(present(this.fiber, "a caller has its fiber or that one's settings"))
    return new Responder(settings, this.context)
  }
}

export class Call extends Job {
  dispatcher: Dispatcher | undefined = undefined
  exit: AnyExit | undefined = undefined
  /** The buffers in the result or the error. The listener must pass them on or dispose of them. */
  handles: ReadonlyArray<Handle> = NONE
  listener: (() => void) | undefined = undefined
  /** Called when the input has been taken, if the call had to wait for that. */
  onAdmitted: (() => void) | undefined = undefined
  /** When it was submitted, and later when it started, if it is timed. */
  sinceMillis = 0
  isAdmitted = false
  /** No caller waits for its outcome: it comes from `schedule` or from a timer. */
  isScheduled = false
  started = false
  /** It was cancelled because its pool closed, and its caller is still waiting. */
  closedOut = false
  /** Set if its pool's close has counted it, whose one line then tells of its failure too. */
  closingFailures: Tally | undefined = undefined
  /** The log that waits for it to settle, since its caller has cancelled it. */
  private cancelLog: CancelLog | undefined = undefined
  /** What came with the result. */
  private received: ReadonlyArray<unknown> | undefined = undefined
  private responder: Responder | undefined = undefined

  constructor(
    task: Definition,
    protected input: unknown,
    readonly caller: Caller
  ) {
    super(task)
    this.flags = caller.flags
  }

  get outcome(): AnyExit {
    return present(this.exit, "a call's outcome is read once it has settled")
  }

  pack(parcel: Parcel, route: Route): void {
    const { annotations, span } = this.caller
    if (span !== undefined) parcel.add(route, "span", span)
    if (annotations !== undefined) parcel.add(route, "annotations", annotations, Lenience.Diagnostic)
    this.packInput(parcel, route)
    this.input = undefined
  }

  succeed(delivery: Delivery): void {
    this.received = delivery.attachments
    this.settle(this.exitOf(delivery), delivery.handles)
  }

  fail(cause: WireCause, handles: ReadonlyArray<Handle>): void {
    const restore = (error: unknown) => {
      try {
        return Cause.fail(decodePart(this.task, "error", error))
      } catch (mismatch) {
        return Cause.fail(mismatch)
      }
    }
    this.settle(Exit.failCause(fromWire(cause, restore)), handles)
  }

  chunk(delivery: Delivery): void {
    disposeAll(delivery.handles)
    closePorts(delivery.attachments)
  }

  serve(request: CallerRequest | Timing, reply: Reply | undefined): void {
    if (request.kind === "Timing") this.dispatcher?.onTimed?.(this, request)
    else this.findResponder().serve(request, reply)
  }

  /**
   * Gives the outcome, and forgets a result. A call that waited long is in the collector's old generation by now, where
   * even a dead one would keep its result from dying young.
   */
  takeExit(): AnyExit {
    const exit = this.outcome
    this.received = undefined
    if (exit._tag === "Success") this.exit = Exit.void
    return exit
  }

  /** Settles a call that never reached a thread. */
  refuse(thrown: unknown): void {
    const error = thrown instanceof Refusal ? thrown.toError(this.task.name) : thrown
    this.settle(isPalError(error) ? Exit.fail(error) : Exit.die(error), NONE)
  }

  /** Drops the outcome of a call that nobody waits for. A failure is logged, so that it is not lost. */
  discard(message: string): void {
    this.logFailure(message)
    this.drop()
  }

  logFailure(message: string): void {
    const { failure } = this
    if (failure === undefined || this.closedOut || this.closingFailures !== undefined) return

    const text = `Task "${this.task.name}" ${message}`
    if (this.cancelLog === undefined) this.findResponder().run(Effect.logError(text, failure))
    else this.cancelLog.add(text, failure, this.findResponder())
  }

  /** Cancels those of the calls that are under way, and waits until their tasks have stopped, unless those say not to. */
  static stopAll(calls: Iterable<Call>): Effect.Effect<void> {
    return waitFor((resume) => {
      const live = [...calls].filter((call) => call.exit === undefined && call.dispatcher !== undefined)
      let left = live.filter(isAwaited).length + 1
      const arrive = () => {
        if (--left === 0) resume(Effect.void)
      }
      for (const call of live) {
        call.closedOut = false
        if (call.cancelLog === undefined) call.dispatcher?.cancelLog?.expect()
        call.cancelLog = call.dispatcher?.cancelLog
        // The caller's loggers must be taken now, since its fiber may have ended by the time that the task does.
        if (!isAwaited(call)) call.findResponder()
        call.listener = () => {
          call.discard(call.wasKilled ? IGNORED_CANCELLATION : "failed while it was being cancelled")
          call.cancelLog?.settled()
          if (isAwaited(call)) arrive()
        }
      }
      for (const call of live.reverse()) if (call.exit === undefined) call.dispatcher?.cancel(call)
      arrive()
    })
  }

  protected packInput(parcel: Parcel, route: Route): void {
    parcel.add(route, "input", this.task.input === undefined ? this.input : encodePart(this.task, "input", this.input))
  }

  protected exitOf(delivery: Delivery): AnyExit {
    try {
      return Exit.succeed(this.results(delivery))
    } catch (error) {
      return Exit.fail(error instanceof TransferError ? error : undecodable(this.task.name, "result", error))
    }
  }

  protected results(delivery: Delivery): unknown {
    return this.task.result === undefined ? delivery.next() : decodePart(this.task, "result", delivery.next())
  }

  protected allResults(delivery: Delivery): Array<unknown> {
    const values = delivery.all()
    return this.task.result === undefined ? values : values.map((value) => decodePart(this.task, "result", value))
  }

  /** An interruption is none. */
  private get failure(): Cause.Cause<unknown> | undefined {
    const { exit } = this
    return exit?._tag === "Failure" && !Cause.isInterruptedOnly(exit.cause) ? exit.cause : undefined
  }

  private get wasKilled(): boolean {
    const error = this.exit?._tag === "Failure" ? Cause.squash(this.exit.cause) : undefined
    return error instanceof ThreadError && error.reason === "Killed"
  }

  private drop(): void {
    disposeAll(this.handles)
    closePorts(this.received)
    this.handles = NONE
    this.received = undefined
  }

  private findResponder(): Responder {
    this.responder ??= this.caller.makeResponder()
    return this.responder
  }

  private settle(exit: AnyExit, handles: ReadonlyArray<Handle>): void {
    assert(this.exit === undefined, "a call settles once")
    this.exit = exit
    this.handles = handles
    this.responder?.endAll(exit)
    if (this.closingFailures !== undefined && this.failure !== undefined) this.closingFailures.add(this.failure)
    if (this.closedOut) {
      // A task that noticed the cancellation may return early, so even its success is not a result.
      this.drop()
      this.exit = Exit.fail(
        new Closed({
          resource: this.dispatcher?.resource ?? "Threadpool",
          detail: `closed before task "${this.task.name}" ended`
        })
      )
    }
    this.listener?.()
    this.dispatcher?.onSettled(this)
  }
}

/** Gives the buffers that came with an outcome to the caller's Scope. */
export const handOver = (
  fiber: AnyFiber,
  task: Definition,
  exit: AnyExit,
  handles: ReadonlyArray<Handle>,
  origin: Origin | undefined
): AnyExit => {
  if (handles.length === 0) return exit
  const scope = Context.getOption(fiber.currentContext, Scope.Scope)
  if (scope._tag === "Some") {
    const holder = holderOf(scope.value)
    for (const handle of handles) holder.own(handle, origin)
    return exit
  }
  const kind = handles[0].block.contents?.kind ?? "ConstBuffer"
  disposeAll(handles)
  const problem = `"${task.name}" returned a ${kind}, and the caller has no Scope to own it`
  return exit._tag === "Failure"
    ? exit
    : Exit.fail(new InvalidArgument({ operation: "run", argument: "task", problem }))
}
