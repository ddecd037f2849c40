/** The worker's side of `wireRequests.ts`. */
import { messageOf } from "../base/check.js"
import { present } from "../base/invariant.js"
import { MAX_UNREAD_RECORDS, MAX_UNREAD_WRITES } from "../base/limits.js"
import { Lenience } from "../codec/Lenience.js"
import { Parcel } from "../codec/Parcel.js"
import { Refusal } from "../codec/Refusal.js"
import { Frame } from "../transport/protocol.js"
import type { Line } from "../transport/Uplink.js"
import { type Answer, nextTicket, type WireRequest, warning } from "../transport/wireRequests.js"

export type OnAnswer = (answer: Answer, attachments?: ReadonlyArray<unknown>) => void

export class Parent {
  private readonly unanswered = new Map<number, OnAnswer>()
  private lastTicket = 0

  constructor(private readonly line: Line) {}

  /**
   * Once this has returned, the parent serves the request whatever becomes of this worker. It blocks while the parent is
   * far behind. Job 0 stands for the worker itself. With `onAnswer`, it is a question.
   */
  ask(job: number, request: WireRequest, onAnswer?: OnAnswer): void {
    const isBulky = request.kind === "Print" || request.kind === "Metric"
    this.line.waitForRoom(isBulky ? MAX_UNREAD_WRITES : MAX_UNREAD_RECORDS)
    this.send(job, request, onAnswer)
  }

  onAnswer(ticket: number, answer: Answer, attachments: ReadonlyArray<unknown> | undefined): void {
    const onAnswer = present(this.unanswered.get(ticket), "a question is answered once")
    this.unanswered.delete(ticket)
    onAnswer(answer, attachments)
  }

  private send(job: number, request: WireRequest, onAnswer: OnAnswer | undefined): void {
    const { line } = this
    const parcel = Parcel.take()
    try {
      parcel.add(line.route, "record", request, Lenience.Diagnostic)
    } catch (thrown) {
      parcel.recycle()
      const why = thrown instanceof Refusal ? thrown.reason : messageOf(thrown)
      if (onAnswer !== undefined) return onAnswer({ cause: { kind: "Die", value: new Error(why) } })
      return this.send(job, warning(`A task's log or span record could not be sent: ${why}`), undefined)
    }

    if (onAnswer === undefined) return line.send(Frame.Request, job, parcel)
    this.lastTicket = nextTicket(this.lastTicket)
    this.unanswered.set(this.lastTicket, onAnswer)
    line.send(Frame.Question, job, parcel)
  }
}
