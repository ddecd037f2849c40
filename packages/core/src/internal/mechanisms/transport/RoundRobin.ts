/** The queues that a worker serves, and the order in which they are looked at. */

/** What came of looking at a queue. One that is `Declined` has a job that the taker cannot start now. */
export const Claim = { Empty: 0, Won: 1, Declined: 2 } as const

/** `Taker` is whatever a transport needs to take a job. */
export interface Source<Taker> {
  claim(seat: number, taker: Taker, accepts?: (task: number) => boolean): number
  /** At least the number of its waiting jobs. */
  readonly length: number
}

export interface Turn {
  readonly id: number
  /** Queues of one group take their turns together, as one pool. */
  readonly group: number
  readonly rank: number
  /** Who serves it: any worker, the one that has its home, or the one whose own it is. */
  readonly reach: "any" | "home" | "own"
}

interface Entry<Taker> {
  readonly turn: Turn
  readonly queue: Source<Taker>
}

/** Groups take turns. Within a group the lowest rank goes first, and queues of equal rank take turns. */
export class RoundRobin<Taker> {
  /** If so, it serves only its own queue. */
  isReserved = false
  private known: Array<Entry<Taker>> = []
  /** Those that it serves now. */
  private entries: Array<Entry<Taker>> = []
  private groups: Array<Array<Entry<Taker>>> = []
  private cursor = 0

  open(turn: Turn, queue: Source<Taker>): void {
    this.arrange([...this.known, { turn, queue }])
  }

  close(id: number): void {
    this.arrange(this.known.filter((entry) => entry.turn.id !== id))
  }

  setReserved(isReserved: boolean): void {
    this.isReserved = isReserved
    this.arrange(this.known)
  }

  /** Nothing is taken past a job that is declined, and that job keeps its turn, so it cannot starve. */
  claim(seat: number, taker: Taker, accepts?: (task: number) => boolean): boolean {
    const { cursor, groups } = this
    for (let left = groups.length; left > 0; left--) {
      this.cursor = this.cursor + 1 < groups.length ? this.cursor + 1 : 0
      const group = groups[this.cursor]
      for (let index = 0; index < group.length; index++) {
        const entry = group[index]
        const outcome = entry.queue.claim(seat, taker, accepts)
        if (outcome === Claim.Empty) continue
        if (outcome === Claim.Declined) {
          this.cursor = cursor
          return false
        }
        if (index + 1 < group.length && group[index + 1].turn.rank === entry.turn.rank) {
          group[index] = group[index + 1]
          group[index + 1] = entry
        }
        return true
      }
    }
    return false
  }

  get hasKeyed(): boolean {
    return this.known.some((entry) => entry.turn.reach === "home")
  }

  /** At least the number of waiting jobs. */
  waiting(sharedOnly: boolean): number {
    const { entries } = this
    let count = 0
    for (let index = 0; index < entries.length; index++) {
      if (!sharedOnly || entries[index].turn.reach === "any") count += entries[index].queue.length
    }
    return count
  }

  private arrange(known: Array<Entry<Taker>>): void {
    const entries = this.isReserved ? known.filter(({ turn }) => turn.reach === "own") : known
    const groups = new Map<number, Array<Entry<Taker>>>()
    for (const entry of entries.toSorted((left, right) => left.turn.rank - right.turn.rank)) {
      groups.set(entry.turn.group, [...(groups.get(entry.turn.group) ?? []), entry])
    }
    this.known = known
    this.entries = entries
    this.groups = [...groups.values()]
  }
}
