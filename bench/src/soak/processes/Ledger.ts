/** The calls of one round, with the marks that they left, and the children that were killed from outside. */
import { Call, type Run, type Traits } from "./Call.js"
import type { Mark } from "./marks.js"

export interface Round {
  readonly calls: Array<Call>
  readonly killed: Set<number>
  /** Marks of calls that had settled in an earlier round. */
  readonly strays: Array<Mark>
}

const newRound = (): Round => ({ calls: [], killed: new Set(), strays: [] })

export class Ledger {
  round: Round = newRound()
  marks = 0
  private readonly runs = new Map<number, Run>()
  private tickets = 0

  constructor(private readonly readMarks: () => Array<Mark>) {}

  open(name: string, traits: Traits = {}): Call {
    const call = new Call(name, traits, (run) => {
      this.runs.set(++this.tickets, run)
      return this.tickets
    })
    this.round.calls.push(call)
    return call
  }

  catchUp(): void {
    for (const mark of this.readMarks()) {
      const run = this.runs.get(mark.ticket)
      if (run === undefined) this.round.strays.push(mark)
      else run.marks.push({ pid: mark.pid, place: this.marks++ })
    }
  }

  /** Call it once every call has settled. All of the round is forgotten, so that the soak itself does not grow. */
  closeRound(): Round {
    this.catchUp()
    const { round } = this
    this.round = newRound()
    this.runs.clear()
    return round
  }
}
