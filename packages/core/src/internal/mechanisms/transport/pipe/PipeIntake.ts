/** How a child process takes the jobs that it is offered. `ProcessLink` has the rules. It sleeps on its event loop. */
import type { ParentPipe } from "../../../backends/ProcessBackend.js"
import type { Driver } from "../../../backends/ThreadBackend.js"
import { present } from "../../base/invariant.js"
import type { Claimed, Intake, Place } from "../Uplink.js"
import type { PipeLine } from "./PipeLine.js"
import { type Arrival, nextSerial, PipeFrame } from "./pipeFrames.js"

class Taken implements Claimed {
  job = 0
  task = 0
  flags = 0
  arrival: Arrival | undefined = undefined

  /** It is not kept here, since it may be large. */
  input(): Place {
    const arrival = present(this.arrival, "a job's input is asked for once")
    this.arrival = undefined
    return arrival
  }
}

export class PipeIntake implements Intake {
  readonly claimed: Taken = new Taken()
  /** Its parent just stops making offers. */
  readonly isDoomed = false
  hasKeyed = false
  private readonly offers: Array<Arrival | undefined> = []
  private first = 0
  /** That of the offer before the first. */
  private serial = 0

  constructor(
    private readonly pipe: ParentPipe,
    private readonly line: PipeLine,
    private readonly driver: Driver,
    private readonly wake: () => void
  ) {}

  add(offer: Arrival): void {
    this.hasKeyed ||= offer.kind === PipeFrame.KeyedOffer
    this.offers.push(offer)
  }

  claim(): boolean {
    return this.claimBeside()
  }

  claimBeside(accepts?: (task: number) => boolean): boolean {
    const { claimed, offers, pipe } = this
    for (let offer = offers[this.first]; offer !== undefined; offer = offers[this.first]) {
      const { serial } = this
      if (accepts !== undefined && pipe.lastSerial === serial && !accepts(offer.task)) return false

      offers[this.first++] = undefined
      if (this.first === offers.length) offers.length = this.first = 0
      this.serial = nextSerial(serial)
      if (!pipe.advance(serial, this.serial)) continue

      claimed.job = offer.job
      claimed.task = offer.task
      claimed.flags = offer.flags
      claimed.arrival = offer
      this.line.postTaken(offer.job)
      return true
    }
    return false
  }

  interrupt(): void {
    this.driver.defer(this.wake)
  }

  block(millis: number, isOver: () => boolean): boolean {
    if (isOver()) return false
    this.pipe.block(millis)
    return true
  }

  // Whatever arrives wakes it, and its parent decides who runs what. So it has nothing to arm, and nobody to tell.
  waitForJob = (): boolean => false
  waitForAnother = (): boolean => false
  waitForPardon = (): boolean => false
  waitForFrame = (): boolean => false
  onTurn(): void {}
  rise(): void {}
  setSharing(): void {}
  setReserved(): void {}
  onRan(): void {}
  standDown(): void {}
}
