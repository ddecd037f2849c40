/** Writes one simulation's steps into a timeline. */
import * as v8 from "node:v8"
import { runningFiber } from "#twin/runtime.js"
import type { Fault } from "../Faults.js"
import { type Actor, actorOf, type FiberNumbers } from "./Actor.js"
import type { Timeline } from "./Timeline.js"

const MAX_SHOWN_BYTES = 24
const MAX_HEX_BYTES = 8

/** The size, and the bytes if they are few. */
export const showBytes = (parts: ReadonlyArray<Uint8Array>, sizeBytes: number = Number.POSITIVE_INFINITY): string => {
  const size = Math.min(
    sizeBytes,
    parts.reduce((sum, part) => sum + part.length, 0)
  )
  const count = size === 1 ? "1 byte" : `${size} bytes`
  if (size === 0 || size > MAX_SHOWN_BYTES) return count

  const bytes = Buffer.concat(parts, size)
  const text = bytes.toString("latin1")
  if (/^[ -~\n\r\t]*$/.test(text)) return JSON.stringify(text)
  return size > MAX_HEX_BYTES ? count : `0x${bytes.toString("hex")}`
}

export class Recorder {
  /** Who the running step is for. */
  private current: Actor = { thread: 0, fiber: undefined }
  /** Who made the promise whose reaction is running, or bound the running callback. */
  private continued: Actor | undefined = undefined
  private readonly startMillis: number

  constructor(
    private readonly timeline: Timeline,
    readonly numbers: FiberNumbers,
    private readonly now: () => number
  ) {
    this.startMillis = now()

    const makers = new WeakMap<object, Actor>()
    // Deno has none, and then a step may be put down to the wrong fiber.
    const stop = v8.promiseHooks?.createHook({
      init: (promise) => void makers.set(promise, this.actor()),
      before: (promise) => {
        this.continued = makers.get(promise)
      },
      after: () => {
        this.continued = undefined
      }
    })
    timeline.onEnd(() => stop?.())
  }

  /** The running fiber, or else whoever the running code works for. */
  actor(): Actor {
    const fiber = runningFiber()
    return fiber === undefined ? (this.continued ?? this.current) : actorOf(fiber)
  }

  enter(actor: Actor | undefined): void {
    this.current = actor ?? this.current
  }

  bind<A>(callback: (value: A) => void): (value: A) => void {
    const actor = this.actor()
    return (value) => {
      const outer = this.continued
      this.continued = actor
      try {
        callback(value)
      } finally {
        this.continued = outer
      }
    }
  }

  note(action: string, subject: string, detail = "", fault: Fault | undefined = undefined): void {
    const { fiber, thread } = this.numbers.renumber(this.actor())
    this.timeline.add({ atMillis: this.now() - this.startMillis, thread, fiber, action, subject, detail, fault })
  }

  noteBytes(action: string, subject: string, bytes: Uint8Array): void {
    this.note(action, subject, showBytes([bytes]))
  }
}
