/** Calls a job's handler for each of its inputs, and deals with what that gives: a value, a Promise, an Effect or a Stream. */

import { EFFECT, STREAM } from "#twin/base/marks.js"
import { InvalidArgument } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { present } from "../base/invariant.js"
import { undecodable } from "../codec/Refusal.js"
import { Flag, type Step } from "../transport/protocol.js"
import type { Line, Place } from "../transport/Uplink.js"
import { ChunkSender } from "./ChunkSender.js"
import { refusalOf } from "./Outcome.js"
import type { RunningJob } from "./RunningJob.js"
import { TaskContext } from "./TaskContext.js"

/** A batch ends early once it has run this long, so that its remaining inputs can go to other workers. */
const BATCH_MILLIS = 4
const BATCH_BYTES = 1 << 20

/** The part of a worker that needs Effect, loaded only if a task does. */
export interface EffectSupport {
  readonly dataTypes: DataTypes
  /** Runs an Effect, or with `chunks` a Stream. It reports through those, `accept` and the job's `fail`, and then calls `proceed`. */
  run(invoker: Invoker, program: object, chunks: ChunkSender | undefined): void
  /** Takes the step, reports through the job's `fail`, and then calls back. */
  runErrand(job: RunningJob, step: Step, task: Definition, onDone: () => void): void
  /** An Effect like those of most tasks, which gives the value. */
  echo(value: unknown): object
  /** Each throws `TransferError`. */
  decodeInput(task: Definition, input: unknown): unknown
  encodeResult(task: Definition, result: unknown): unknown
  /** The job of the fiber that is running, if one is. */
  currentJob(): RunningJob | undefined
  /** Sends the metric updates that it has gathered. */
  flush(): void
  close(onClosed: () => void): void
}

export interface InvokerHost {
  readonly line: Line
  readonly driver: Driver
  readonly life: { takeCall(): boolean }
  readonly loader: {
    readonly effects: EffectSupport | undefined
    readonly lacksDataTypes: boolean
    loadEffects(): Promise<EffectSupport>
  }
}

export class Invoker {
  private readonly context: TaskContext
  private batchEnds = 0

  constructor(
    private readonly host: InvokerHost,
    readonly job: RunningJob,
    readonly task: Definition
  ) {
    this.context = new TaskContext(job)
  }

  start(place: Place): void {
    const { host, job, task } = this
    if (job.hasEnded) return
    job.start(task)
    try {
      job.input.open(host.line, place, task, job)
    } catch (thrown) {
      job.fail({ kind: "Refuse", value: undecodable(task.name, "input", thrown) })
    }
    job.noteTime("Started")
    if (job.input.remaining > 1) this.batchEnds = host.driver.now() + BATCH_MILLIS
    this.proceed()
  }

  /** Calls the handler for the next inputs, until one has to be waited for or the job is over. */
  proceed(): void {
    const { job, task } = this
    while (job.outcome.state !== "failure" && job.input.remaining > 0 && !this.isBatchFull()) {
      if (job.cancelled) {
        job.fail({ kind: "Interrupt" })
        break
      }
      job.releaseLocks()
      let input: unknown
      try {
        input = this.nextInput()
      } catch (value) {
        job.fail({ kind: "Refuse", value })
        break
      }
      try {
        if (!this.take(task.handler(input, this.context))) return
      } catch (value) {
        if (!this.takeThrown(value)) return
      }
    }
    job.finish()
  }

  /** Adds one result. */
  accept(result: unknown): void {
    const { job, task } = this
    if (job.hasEnded) return
    try {
      job.outcome.add(this.host.line.route, task, this.encode(result))
    } catch (thrown) {
      job.fail(refusalOf(task.name, thrown))
    }
  }

  private get effects(): EffectSupport {
    return present(this.host.loader.effects, "Effect is loaded before a job that has a Schema or one of its values")
  }

  /** Throws `TransferError`. */
  private encode(result: unknown): unknown {
    return this.task.result === undefined ? result : this.effects.encodeResult(this.task, result)
  }

  /** Throws `TransferError`. */
  private nextInput(): unknown {
    const { job, task } = this
    let input = job.input.next(task)
    if (task.input !== undefined || (job.flags & Flag.NeedsEffect) !== 0) input = this.effects.decodeInput(task, input)
    job.input.handOver(task, input)
    return input
  }

  /** The first input was counted as a call when the job was claimed. */
  private isBatchFull(): boolean {
    const { host, job } = this
    if (job.outcome.state === "empty") return false
    const isFull = job.outcome.sizeBytes > BATCH_BYTES || host.driver.now() > this.batchEnds || !host.life.takeCall()
    return isFull && (job.flags & Flag.Moved) === 0
  }

  /** Deals with what a handler gave. False if it is still under way, and then `proceed` is called later. */
  private take(returned: unknown): boolean {
    // An Option, an Either and an Exit are Effects too, but one that the handler only hands back is a value.
    if (
      ((typeof returned === "object" && returned !== null) || typeof returned === "function") &&
      returned !== this.job.input.given
    ) {
      // An Effect is a Stream too, so it is asked about first.
      if (EFFECT in returned) return this.takeProgram(returned, false)
      if (STREAM in returned) return this.takeProgram(returned, true)
      if (typeof (returned as PromiseLike<unknown>).then === "function") {
        this.later(Promise.resolve(returned), (value) => this.take(value))
        return false
      }
      if (this.host.loader.lacksDataTypes) {
        this.later(this.host.loader.loadEffects(), () => this.take(returned))
        return false
      }
    }
    this.accept(returned)
    return true
  }

  private takeProgram(program: object, isStream: boolean): boolean {
    const { host, job, task } = this
    if (isStream && (job.flags & Flag.Stream) === 0) {
      const problem = `"${task.name}" returns a Stream: run it with Threadpool's stream`
      job.fail({ kind: "Refuse", value: new InvalidArgument({ operation: "run", argument: "task", problem }) })
      return true
    }

    const { effects } = host.loader
    if (effects === undefined) {
      this.later(host.loader.loadEffects(), () => this.takeProgram(program, isStream))
    } else {
      if (isStream) job.stream = new ChunkSender(host.line, job, task, (element) => this.encode(element))
      effects.run(this, program, job.stream)
    }
    return false
  }

  private later<A>(promise: Promise<A>, use: (value: A) => boolean): void {
    const die = (value: unknown) => {
      if (this.takeThrown(value)) this.proceed()
    }
    promise.then((value) => {
      try {
        if (!use(value)) return
      } catch (thrown) {
        return die(thrown)
      }
      this.proceed()
    }, die)
  }

  /** As `take`, for what a handler threw. */
  private takeThrown(value: unknown): boolean {
    if (!this.host.loader.lacksDataTypes) {
      this.failWith(value)
      return true
    }
    const fail = () => {
      this.failWith(value)
      this.proceed()
    }
    this.host.loader.loadEffects().then(fail, fail)
    return false
  }

  /** Throwing an `AbortError` is how plain code says that it stopped as asked. */
  private failWith(value: unknown): void {
    const hasStopped = this.job.cancellation.state === "noticed" && (value as Error)?.name === "AbortError"
    this.job.fail(hasStopped ? { kind: "Interrupt" } : { kind: "Die", value })
  }
}
