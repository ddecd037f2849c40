/** One job on a child thread, from its claim to its result. A handler sees it as its `context`. */
import { InvalidArgument } from "../../../PalError.js"
import type { Definition } from "../../backends/Definition.js"
import type { DataTypes } from "../../backends/EffectDataTypes.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import { checkInteger, invalid } from "../base/check.js"
import { EFFECT, STREAM } from "../base/effect3/marks.js"
import { MAX_BUFFER_BYTES } from "../base/limits.js"
import { watchedOrigin } from "../base/origin.js"
import { Delivery, Parcel } from "../codec/Parcel.js"
import { Refusal, undecodable } from "../codec/Refusal.js"
import { Region } from "../codec/Region.js"
import type { Block } from "../memory/Block.js"
import { bytesOf, Handle, type Owned } from "../memory/Handle.js"
import { packFailure } from "../scheduler/failures.js"
import type { IdleSet } from "../scheduler/IdleSet.js"
import { Slot } from "../scheduler/JobQueue.js"
import { Flag, Frame, STREAM_WINDOW, type WireCause, type WireSpanContext } from "../scheduler/protocol.js"
import { EventObject } from "../sync/EventObject.js"
import { Mode } from "../sync/rules.js"
import type { ParentChannel } from "./ParentChannel.js"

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
  close(onClosed: () => void): void
}

export interface JobHost {
  readonly parent: ParentChannel
  readonly idleSet: IdleSet
  readonly seat: number
  readonly driver: Driver
  readonly effects: EffectSupport | undefined
  /** Whether task code has imported Effect since its module was loaded, so that its values must wait for `loadEffects`. */
  readonly lacksDataTypes: boolean
  loadEffects(): Promise<EffectSupport>
  onFinished(): void
}

export class RunningJob {
  task!: Definition
  callerSpan: WireSpanContext | undefined = undefined
  /** Set by whoever must hear of a cancellation, or of credit for a stream. */
  onCancel: (() => void) | undefined = undefined
  onCredit: (() => void) | undefined = undefined
  credit: number = STREAM_WINDOW
  private input!: Delivery
  /** The input's message, if it came in a buffer of its own. */
  private inputBuffer: ArrayBuffer | undefined = undefined
  /** What the handler was last given, unless a Schema made it. */
  private given: unknown = undefined
  private remaining = 0
  private batchEnds = 0
  private output: Parcel | undefined = undefined
  private failed = false
  private ended = false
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
    if (!this.noticed && !this.ended && this.host.idleSet.isCancelled(this.host.seat, this.id)) this.cancel()
    return this.noticed
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    if (this.cancelled) this.controller.abort()
    return this.controller.signal
  }

  sleep(millis: number): void {
    if (typeof millis !== "number" || !(millis >= 0)) throw invalid("context.sleep", "millis", "0 or more", millis)
    const { idleSet, driver, seat } = this.host
    const parker = idleSet.parker(seat)
    const end = driver.now() + millis
    for (let left = millis; left > 0; left = end - driver.now()) {
      parker.arm()
      if (this.cancelled) return
      parker.block(left)
    }
  }

  createBuffer(source: unknown, fill?: (bytes: Uint8Array) => unknown): Handle {
    const operation = "context.createBuffer"
    if (this.ended)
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

  start(task: Definition, slot: Region, attachments: ReadonlyArray<unknown> | undefined): void {
    const { flags, host } = this
    this.task = task
    try {
      this.openInput(slot, attachments)
    } catch (thrown) {
      this.stage({ kind: "Refuse", value: undecodable(task.name, "input", thrown) })
    }
    if ((flags & Flag.Timed) !== 0) host.parent.record(this.id, { kind: "Started", atMillis: host.driver.now() })
    if (this.remaining > 1) this.batchEnds = host.driver.now() + BATCH_MILLIS
    this.proceed()
  }

  /** Calls the handler for the next inputs, until one has to be waited for or the job is over. */
  proceed(): void {
    const { host, task } = this
    while (!this.failed && this.remaining > 0 && !this.isBatchFull()) {
      if (this.cancelled) {
        this.stage({ kind: "Interrupt" })
        break
      }
      host.parent.route.sync.endTask()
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
    this.output ??= Parcel.take()
    this.pack(this.output, result)
  }

  /**
   * Sends elements of a stream. The buffers among them that the task made, here or in `scoped`, are given away, or a
   * long stream would hold them all to its end. False if the job has failed.
   */
  emit(elements: Iterable<unknown>, scoped: Set<Owned>): boolean {
    const parcel = Parcel.take()
    for (const element of elements) if (!this.failed) this.pack(parcel, element)
    const made = parcel.handles.filter(
      (handle) => (scoped.has(handle) || this.owned?.has(handle)) && !this.input.handles.includes(handle)
    )
    if (this.failed) parcel.recycle()
    else this.host.parent.send(Frame.Chunk, this.id, parcel, made)
    this.credit--
    return !this.failed
  }

  /** Makes this failure the job's outcome, in place of anything before it. */
  stage(cause: WireCause): void {
    this.failed = true
    const parcel = Parcel.take()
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

  finish(): void {
    const { linger } = this.host.driver
    if (linger === undefined) this.report()
    else this.onCancel = linger(() => this.report())
    if (this.noticed && linger !== undefined) this.onCancel!()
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
      if (this.host.lacksDataTypes) {
        this.later(this.host.loadEffects(), () => this.take(returned))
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
    const { effects } = this.host
    if (effects !== undefined) effects.run(this, program, isStream)
    else this.later(this.host.loadEffects(), () => this.takeProgram(program, isStream))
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
    if (!this.host.lacksDataTypes) {
      this.stageThrown(value)
      return true
    }
    const stage = () => {
      this.stageThrown(value)
      this.proceed()
    }
    this.host.loadEffects().then(stage, stage)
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
        task.result === undefined ? result : host.effects!.encodeResult(task, result)
      )
    } catch (value) {
      this.stage({ kind: "Refuse", value: this.explain(value) })
    }
  }

  private explain(thrown: unknown, cause?: unknown): unknown {
    return thrown instanceof Refusal ? thrown.toError(this.task.name, cause) : thrown
  }

  private isBatchFull(): boolean {
    const { output } = this
    return output !== undefined && (output.writer.sizeBytes > BATCH_BYTES || this.host.driver.now() > this.batchEnds)
  }

  private report(): void {
    const { driver, parent } = this.host
    this.ended = true
    parent.route.sync.endTask()
    if ((this.flags & Flag.Timed) !== 0) parent.record(this.id, { kind: "Finished", atMillis: driver.now() })
    parent.reportDropped(this.id)
    const kind = this.failed ? Frame.Failure : Frame.Success
    parent.send(kind, this.id, this.output ?? Parcel.take(), this.owned, this.borrowed)
    this.output = this.given = undefined
    if (this.inputBuffer !== undefined) parent.route.codec.free?.(this.inputBuffer)
    this.host.onFinished()
  }

  /** Throws `TransferError`. */
  private nextInput(): unknown {
    const { task } = this
    let input: unknown
    try {
      input = this.input.next()
    } catch (thrown) {
      throw undecodable(task.name, "input", thrown)
    }
    if (task.input !== undefined || (this.flags & Flag.NeedsEffect) !== 0)
      input = this.host.effects!.decodeInput(task, input)
    if (task.input === undefined) this.given = input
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

    this.remaining = this.input.count
    if ((this.flags & Flag.Traced) !== 0) {
      this.callerSpan = this.input.next() as WireSpanContext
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
