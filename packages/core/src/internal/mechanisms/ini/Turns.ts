/** The writes of one thread to INI files. Those to one file take turns in the order of their calls, however it is spelled. */
import { LimitExceeded } from "../../../PalError.js"
import { MAX_STORE_REQUESTS } from "../base/limits.js"
import { Throttle } from "../base/Throttle.js"

const RESOURCE = "writes waiting for an INI file"

export class Turns {
  private readonly byFile = new Map<string, Throttle>()
  /** Settles when the latest write has joined its file's queue. */
  private lastJoined: Promise<unknown> = Promise.resolve()
  private joining = 0

  /** `identify` names the file. The look-ups run together, and the writes join their queues in order. */
  async run<A>(identify: () => Promise<string>, write: () => Promise<A>): Promise<A> {
    // One more than may wait, since the first of a file does not.
    if (this.joining > MAX_STORE_REQUESTS) throw new LimitExceeded({ resource: RESOURCE, limit: MAX_STORE_REQUESTS })

    this.joining++
    const joined = Promise.allSettled([identify(), this.lastJoined]).then(([found]) => {
      this.joining--
      return { written: found.status === "fulfilled" ? this.inTurn(found.value, write) : Promise.reject(found.reason) }
    })
    this.lastJoined = joined.then(() => {})
    return (await joined).written
  }

  private async inTurn<A>(file: string, write: () => Promise<A>): Promise<A> {
    const turn = this.byFile.get(file) ?? new Throttle(1, MAX_STORE_REQUESTS, RESOURCE)
    this.byFile.set(file, turn)
    try {
      return await turn.run(write)
    } finally {
      if (turn.isIdle) this.byFile.delete(file)
    }
  }
}
