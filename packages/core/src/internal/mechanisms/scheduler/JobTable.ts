import type { Job } from "./Job.js"

const MIN_SLOTS = 64
const MAX_ID = 2 ** 30 - 1

/** The unsettled jobs by id. An id is chosen so that its low bits are a free slot, which a `Map` cannot match for speed. */
export class JobTable {
  size = 0
  private slots = new Array<Job | undefined>(MIN_SLOTS).fill(undefined)
  private lastId = 0

  get(id: number): Job | undefined {
    const job = this.slots[id & (this.slots.length - 1)]
    return job?.id === id ? job : undefined
  }

  /** Gives the job its id. */
  add(job: Job): void {
    if (++this.size * 2 > this.slots.length) this.grow()
    const mask = this.slots.length - 1
    do this.lastId = this.lastId === MAX_ID ? 1 : this.lastId + 1
    while (this.slots[this.lastId & mask] !== undefined)
    job.id = this.lastId
    this.slots[job.id & mask] = job
  }

  delete(job: Job): void {
    this.slots[job.id & (this.slots.length - 1)] = undefined
    job.id = 0
    if (--this.size === 0 && this.slots.length > 4096)
      this.slots = new Array<Job | undefined>(MIN_SLOTS).fill(undefined)
  }

  filter(matches: (job: Job) => boolean): Array<Job> {
    return this.slots.filter((job): job is Job => job !== undefined && matches(job))
  }

  /** Oldest first. */
  list(): Array<Job> {
    const age = (job: Job) => (this.lastId - job.id) & MAX_ID
    return this.filter(() => true).sort((left, right) => age(right) - age(left))
  }

  /** Ids that differ in their low bits still do with one bit more. */
  private grow(): void {
    const slots = new Array<Job | undefined>(this.slots.length * 2).fill(undefined)
    for (const job of this.slots) if (job !== undefined) slots[job.id & (slots.length - 1)] = job
    this.slots = slots
  }
}
