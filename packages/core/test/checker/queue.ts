// A scenario for the pool's queue.
import assert from "node:assert/strict"
import { summarize } from "./explore.js"
import { load } from "./memory.js"

/**
 * The parent queues three jobs in two slots and revokes one, while two children claim. Each job is revoked, waiting, or
 * claimed once and whole, and the parent knows by whom, though the child was killed.
 */
export const queue = (bug) => () => {
  const { Backlog, JobQueue, Slot } = load(["transport/rings/JobQueue", "transport/rings/Backlog"], bug)
  const memory = JobQueue.allocate(2)
  class Child {
    claim(seat) {
      const copy = new Int32Array(Slot.Words)
      if (!new JobQueue(memory).claim(seat, copy)) return undefined
      assert.equal(copy[Slot.Payload], copy[Slot.Job] * 11, "a job has another's input")
      return copy[Slot.Job]
    }
  }
  summarize(Child, "claim")
  const claim = (seat, times) => {
    const claimed = Array.from({ length: times }, () => new Child().claim(seat))
    return claimed.filter((job) => job !== undefined)
  }
  const parent = () => {
    const backlog = new Backlog(memory)
    const jobs = [1, 2, 3].map((id) => ({ id, taskId: 0, flags: 0, seat: -1, position: 0 }))
    for (const job of jobs) backlog.add(job, { words: Int32Array.of(job.id * 11), length: 1 })
    const revoked = backlog.revoke(jobs[1])
    backlog.refill()
    return { revoked, overflowed: backlog.isOverflowing, seats: jobs.map(({ seat }) => seat) }
  }
  return {
    threads: [() => claim(0, 1), () => claim(1, 2), parent],
    afterKill: () => {},
    atEnd([first, second, { overflowed, revoked, seats }]) {
      const queue = new JobQueue(memory)
      const known = seats.map((seat, position) => (position === 0 && !overflowed ? seat : queue.claimer(position)))
      const ofFirst = [1, 2, 3].filter((id) => known[id - 1] === 0 && !(id === 3 && overflowed))
      if (first !== "killed") assert.deepEqual(ofFirst, first, "the parent does not know who has a job")
      const fates = [...ofFirst, ...second, ...claim(2, 3), ...(revoked ? [2] : []), ...(overflowed ? [3] : [])]
      assert.deepEqual(fates.sort(), [1, 2, 3], "a job is lost, or runs twice")
    }
  }
}
