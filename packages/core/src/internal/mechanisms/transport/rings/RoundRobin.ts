/** The queues that a child serves, and the order in which it looks at them. */
import { Claim, JobQueue, type QueueDescriptor } from "./JobQueue.js"

interface Entry {
  readonly descriptor: QueueDescriptor
  readonly queue: JobQueue
}

/** Groups take turns. Within a group the lowest rank goes first, and queues of equal rank take turns. */
export class RoundRobin {
  private entries: Array<Entry> = []
  private groups: Array<Array<Entry>> = []
  private cursor = 0

  open(descriptor: QueueDescriptor): void {
    this.arrange([...this.entries, { descriptor, queue: new JobQueue(descriptor.memory) }])
  }

  close(id: number): void {
    this.arrange(this.entries.filter((entry) => entry.descriptor.id !== id))
  }

  /** Nothing is taken past a job that `accepts` declines, and that job keeps its turn, so it cannot starve. */
  claim(seat: number, copy: Int32Array, accepts?: (task: number) => boolean): boolean {
    const { cursor, groups } = this
    for (let left = groups.length; left > 0; left--) {
      this.cursor = this.cursor + 1 < groups.length ? this.cursor + 1 : 0
      const group = groups[this.cursor]
      for (let index = 0; index < group.length; index++) {
        const entry = group[index]
        const outcome = entry.queue.claim(seat, copy, accepts)
        if (outcome === Claim.Empty) continue
        if (outcome === Claim.Declined) {
          this.cursor = cursor
          return false
        }
        if (index + 1 < group.length && group[index + 1].descriptor.rank === entry.descriptor.rank) {
          group[index] = group[index + 1]
          group[index + 1] = entry
        }
        return true
      }
    }
    return false
  }

  get hasKeyed(): boolean {
    return this.entries.some((entry) => entry.descriptor.keyed)
  }

  /** At least the number of waiting jobs. */
  waiting(sharedOnly: boolean): number {
    const { entries } = this
    let count = 0
    for (let index = 0; index < entries.length; index++) {
      if (!(sharedOnly && entries[index].descriptor.keyed)) count += entries[index].queue.length
    }
    return count
  }

  private arrange(entries: Array<Entry>): void {
    const groups = new Map<number, Array<Entry>>()
    for (const entry of entries.toSorted((left, right) => left.descriptor.rank - right.descriptor.rank)) {
      groups.set(entry.descriptor.group, [...(groups.get(entry.descriptor.group) ?? []), entry])
    }
    this.entries = entries
    this.groups = [...groups.values()]
  }
}
