/** One job on a child thread, from its claim to its result. A handler sees it as its `context`. */

import { EFFECT, STREAM } from "#twin/base/marks.js"
import { InvalidArgument } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { checkInteger, invalid } from "../base/check.js"
import { MAX_BUFFER_BYTES } from "../base/limits.js"
import { watchedOrigin } from "../base/origin.js"
import { closePorts } from "../codec/moves.js"
import { Delivery, Parcel } from "../codec/Parcel.js"
import { Refusal, undecodable } from "../codec/Refusal.js"
import { Region } from "../codec/Region.js"
import type { Block } from "../memory/Block.js"
import { bytesOf, Handle, type Owned } from "../memory/Handle.js"
import { packFailure } from "../scheduler/failures.js"
import { Slot } from "../scheduler/JobQueue.js"
import type { Parker } from "../scheduler/Parker.js"
import {
  Flag,
  Frame,
  STREAM_WINDOW,
  type TaskAddress,
  type WireCause,
  type WireSpanContext
} from "../scheduler/protocol.js"
import { EventObject } from "../sync/EventObject.js"
import { Mode } from "../sync/rules.js"
import type { ParentChannel } from "./ParentChannel.js"
import { watchingController } from "./watchingController.js"

/** A batch ends early once it has run this long, so that its remaining inputs can go to other threads. */
const BATCH_MILLIS = 4
const BATCH_BYTES = 1 << 20

/** The part of a thread that needs Effect, loaded only if a task does. */
export interface EffectSupport {
  readonly dataTypes: DataTypes
  /** Runs an Effect or a Stream. It reports through `accept`, `emit` and `stage`, and then calls `proceed`. */
  run(run: RunningJob, program: object, isStream: boolean): void
  /** Each throws `TransferError`. */
  decodeInput(task: Definition, input: unknown): unknown
  encodeResult(task: Definition, result: unknown): unknown
  /** The job of the fiber that is running, if one is. */
  currentJob(): RunningJob | undefined
  /** Sends the metric updates that it has gathered. */
  flush(): void
  close(onClosed: () => void): void
}

export interface JobHost {
  readonly parent: ParentChannel
  readonly parker: Parker
  readonly driver: Driver
  readonly running: { readonly size: number }
  readonly loader: {
    readonly effects: EffectSupport | undefined
    readonly lacksDataTypes: boolean
    loadEffects(): Promise<EffectSupport>
  }
  takeCall(): boolean
  onFinished(run: RunningJob): void
}

export class RunningJob {
  address!: TaskAddress
  task!: Definition
  callerSpan: WireSpanContext | undefined = undefined
  callerAnnotations: Record<string, unknown> | undefined = undefined
  /** Set by whoever must hear of a cancellation, of credit for a stream, or of the input's attachments. */
  onCancel: (() => void) | undefined = undefined
  onCredit: (() => void) | undefined = undefined
  onAttachments: ((attachments: ReadonlyArray<unknown>) => void) | undefined = undefined
  credit: number = STREAM_WINDOW
  isAskedToStop = false
  hasEnded = false
  private input: Delivery | undefined = undefined
  /** The input's attachments, until a handler has been given them. */
  private attachments: ReadonlyArray<unknown> | undefined = undefined
  /** The input's message, if it came in a buffer of its own. */
  private inputBuffer: ArrayBuffer | undefined = undefined
  /** What the handler was last given, unless a Schema made it. */
  private given: unknown = undefined
  private remaining = 0
  private batchEnds = 0
  private output: Parcel | undefined = undefined
  private failed = false
  private noticed = false
  private controller: AbortController | undefined = undefined
  private owned: Set<Handle> | undefined = undefined
  private borrowed: Array<Block> | undefined = undefined

  constructor(
    private readonly host: JobHost,
    readonly id: number,
    readonly flags: number
  ) {}

  get cancelled(): boolean {
    if (this.noticed || this.hasEnded) return this.noticed
    this.host.parent.channel.poll()
    if (this.isAskedToStop) this.cancel()
    return this.noticed
  }

  get signal(): AbortSignal {
    this.controller ??= watchingController(this)
    if (this.noticed) this.controller.abort()
    return this.controller.signal
  }

  sleep(millis: number): void {
    if (typeof millis !== "number" || !(millis >= 0)) throw invalid("context.sleep", "millis", "0 or more", millis)
    const { driver, parker } = this.host
    const end = driver.now() + millis
    for (let left = millis; left > 0; left = end - driver.now()) {
      parker.arm()
      if (this.cancelled) return
      parker.block(left)
    }
  }

  createBuffer(source: unknown, fill?: (bytes: Uint8Array) => unknown): Handle {
    const operation = "context.createBuffer"
    if (this.hasEnded)
      throw new InvalidArgument({ operation, argument: "context", problem: "belongs to a task that ended" })
    const { heap } = this.host.parent.route
    if (typeof source !== "number")
      return this.own(Handle.whole(heap.copy(bytesOf(operation, "bytes", source)))).seal(watchedOrigin())

    // `fill` may keep its array, so that is never memory which the heap will reuse.
    const size = checkInteger(operation, "size", source, 0, MAX_BUFFER_BYTES)
    const handle = this.own(Handle.whole(heap.allocatePrivate(size)))
    if (fill?.(handle.unsafeBytes) instanceof Promise)
      throw new InvalidArgument({
        operation,
        argument: "fill",
        problem: "must finish before it returns, but gave a Promise"
      })
    return handle.seal(watchedOrigin())
  }

  waitAny(events: unknown, timeoutMillis?: number): number {
    return EventObject.blockFor("context.waitAny", events, Mode.Any, timeoutMillis)
  }

  waitAll(events: unknown, timeoutMillis?: number): void {
    EventObject.blockFor("context.waitAll", events, Mode.All, timeoutMillis)
  }

  /** Resolves once the job has its attachments, if it has any. */
  fetchAttachments(): Promise<void> | undefined {
    if ((this.flags & Flag.Attachments) === 0) return undefined
    return new Promise((resolve) => {
      this.onAttachments = (attachments) => {
        this.attachments = attachments
        resolve()
      }
      this.host.parent.channel.post(Frame.NeedAttachments, this.id, undefined)
    })
  }

  start(task: Definition, slot: Region): void {
    const { flags, host } = this
    if (this.hasEnded) return
    this.task = task
    try {
      this.openInput(slot, this.attachments)
    } catch (thrown) {
      this.stage({ kind: "Refuse", value: undecodable(task.name, "input", thrown) })
    }
    if ((flags & Flag.Timed) !== 0) host.parent.record(this.id, { kind: "Started", atMillis: host.driver.now() })
    if (this.remaining > 1) this.batchEnds = host.driver.now() + BATCH_MILLIS
    this.proceed()
  }

  /** Calls the handler for the next inputs, until one has to be waited for or the job is over. */
  proceed(): void {
    const { task } = this
    while (!this.failed && this.remaining > 0 && !this.isBatchFull()) {
      if (this.cancelled) {
        this.stage({ kind: "Interrupt" })
        break
      }
      this.releaseLocks()
      this.remaining--
      let input: unknown
      try {
        input = this.nextInput()
      } catch (value) {
        this.stage({ kind: "Refuse", value })
        break
      }
      try {
        if (!this.take(task.handler(input, this))) return
      } catch (value) {
        if (!this.takeThrown(value)) return
      }
    }
    this.finish()
  }

  /** Adds one result. */
  accept(result: unknown): void {
    if (this.hasEnded) return
    this.output ??= Parcel.take(this.task.classes)
    this.pack(this.output, result)
  }

  /**
   * Sends elements of a stream. The buffers among them that the task made, here or in `scoped`, are given away, or a
   * long stream would hold them all to its end. False if the job has failed.
   */
  emit(elements: Iterable<unknown>, scoped: Set<Owned>): boolean {
    if (this.hasEnded) return false
    const parcel = Parcel.take(this.task.classes)
    for (const element of elements) if (!this.failed) this.pack(parcel, element)
    const made = parcel.handles.filter(
      (handle) => (scoped.has(handle) || this.owned?.has(handle)) && !this.input!.handles.includes(handle)
    )
    if (this.failed) parcel.recycle()
    else this.host.parent.send(Frame.Chunk, this.id, parcel, made)
    this.credit--
    return !this.failed
  }

  /** Makes this failure the job's outcome, in place of anything before it. */
  stage(cause: WireCause): void {
    if (this.hasEnded) return
    this.failed = true
    // A job that failed to load has no task.
    const parcel = Parcel.take(this.task?.classes)
    try {
      packFailure(parcel, this.host.parent.route, cause)
    } catch (value) {
      parcel.recycle()
      // The error is still why the task failed, so what can cross of it goes along as the cause.
      return this.stage({ kind: "Refuse", value: this.explain(value, cause.kind === "Fail" ? cause.value : undefined) })
    }
    this.output?.recycle()
    this.output = parcel
  }

  /** Fails a job whose handler is not running. */
  refuse(error: unknown): void {
    this.stage({ kind: "Refuse", value: error })
    this.finish()
  }

  /** Fails it now. Its code is told to stop, and whatever that does later is ignored. */
  abort(cause: WireCause): void {
    this.stage(cause)
    this.report()
    if (!this.noticed) this.cancel()
  }

  private finish(): void {
    const { driver } = this.host
    if (driver.linger === undefined) return this.report()
    this.onCancel = driver.linger(this.address.name, () => this.report())
    if (this.noticed) this.onCancel()
  }

  cancel(): void {
    this.noticed = true
    this.controller?.abort()
    this.onCancel?.()
  }

  /** Deals with what a handler gave. False if it is still under way, and then `proceed` is called later. */
  private take(returned: unknown): boolean {
    // An Option, an Either and an Exit are Effects too, but one that the handler only hands back is a value.
    if (
      ((typeof returned === "object" && returned !== null) || typeof returned === "function") &&
      returned !== this.given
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
    if (isStream && (this.flags & Flag.Stream) === 0) {
      const problem = `"${this.task.name}" returns a Stream: run it with Threadpool's stream`
      this.stage({ kind: "Refuse", value: new InvalidArgument({ operation: "run", argument: "task", problem }) })
      return true
    }
    const { effects } = this.host.loader
    if (effects !== undefined) effects.run(this, program, isStream)
    else this.later(this.host.loader.loadEffects(), () => this.takeProgram(program, isStream))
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
      this.stageThrown(value)
      return true
    }
    const stage = () => {
      this.stageThrown(value)
      this.proceed()
    }
    this.host.loader.loadEffects().then(stage, stage)
    return false
  }

  /** Throwing an `AbortError` is how plain code says that it stopped as asked. */
  private stageThrown(value: unknown): void {
    this.stage(this.noticed && (value as Error)?.name === "AbortError" ? { kind: "Interrupt" } : { kind: "Die", value })
  }

  private pack(parcel: Parcel, result: unknown): void {
    const { host, task } = this
    try {
      parcel.add(
        host.parent.route,
        "result",
        task.result === undefined ? result : host.loader.effects!.encodeResult(task, result)
      )
    } catch (value) {
      this.stage({ kind: "Refuse", value: this.explain(value) })
    }
  }

  private explain(thrown: unknown, cause?: unknown): unknown {
    return thrown instanceof Refusal ? thrown.toError(this.task.name, cause) : thrown
  }

  /** The first input was counted as a call when the job was claimed. */
  private isBatchFull(): boolean {
    const { host, output } = this
    if (output === undefined) return false
    const isFull = output.writer.sizeBytes > BATCH_BYTES || host.driver.now() > this.batchEnds || !host.takeCall()
    return isFull && (this.flags & Flag.Moved) === 0
  }

  /** Synchronous code cannot release a mutex once its call has ended. A job that is alone answers for all such. */
  private releaseLocks(): void {
    const { parent, running } = this.host
    parent.route.sync.endTask(running.size > 1 ? this : undefined)
  }

  private report(): void {
    const { driver, loader, parent } = this.host
    if (this.hasEnded) return
    this.hasEnded = true
    this.releaseLocks()
    loader.effects?.flush()
    if ((this.flags & Flag.Timed) !== 0) parent.record(this.id, { kind: "Finished", atMillis: driver.now() })
    const kind = this.failed ? Frame.Failure : Frame.Success
    parent.send(kind, this.id, this.output ?? Parcel.take(), this.owned, this.borrowed)

    // A timer that the task has left keeps this object alive.
    closePorts(this.attachments)
    this.input = this.output = this.given = this.attachments = this.owned = this.borrowed = undefined
    if (this.inputBuffer !== undefined) parent.route.codec.free?.(this.inputBuffer)
    this.host.onFinished(this)
  }

  /** Throws `TransferError`. */
  private nextInput(): unknown {
    const { task } = this
    let input: unknown
    try {
      input = this.input!.next()
    } catch (thrown) {
      throw undecodable(task.name, "input", thrown)
    }
    if (task.input !== undefined || (this.flags & Flag.NeedsEffect) !== 0)
      input = this.host.loader.effects!.decodeInput(task, input)
    if (task.input === undefined) this.given = input
    if (this.remaining === 0) this.attachments = undefined
    return input
  }

  /** Finds the input where `packInput` has put it. Throws if it cannot be read. */
  private openInput(slot: Region, attachments: ReadonlyArray<unknown> | undefined): void {
    this.input = this.open(slot, Slot.Payload, attachments)
    if ((this.flags & Flag.Indirect) !== 0) {
      const place = this.input.next() as Handle | number
      if (typeof place === "number") this.inputBuffer = attachments![place] as ArrayBuffer
      const region = typeof place === "number" ? new Region(this.inputBuffer!) : Region.over(place.unsafeBytes)
      this.input = this.open(region, 0, attachments)
    }

    this.input.classes = this.task.classes
    this.remaining = this.input.count
    if ((this.flags & Flag.Traced) !== 0) {
      this.callerSpan = this.input.next() as WireSpanContext
      this.remaining--
    }
    if ((this.flags & Flag.Annotated) !== 0) {
      this.callerAnnotations = this.input.next() as Record<string, unknown>
      this.remaining--
    }
  }

  private open(region: Region, start: number, attachments: ReadonlyArray<unknown> | undefined): Delivery {
    const { channel, route } = this.host.parent
    const delivery = Delivery.open(region, start, route, channel.neighbour, attachments)
    for (const handle of delivery.handles) {
      this.borrowed ??= []
      this.borrowed.push(this.own(handle).block)
    }
    return delivery
  }

  private own(handle: Handle): Handle {
    this.owned ??= new Set()
    handle.holder = this.owned.add(handle)
    return handle
  }
}
