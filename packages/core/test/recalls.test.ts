import { expect, it } from "vitest"
import { Estimates, Workload } from "../build/internal/mechanisms/transport/pipe/Workload.js"

it.each([0, 2 ** 30 - 3])("a second recall leaves the offers that a child has taken, from the serial %i", (serial) => {
  const workload = Object.assign(new Workload(new Estimates(), true), { lastSerial: serial })
  const queue = { rank: 0, putBack: () => true }
  for (let id = 1; id <= 6; id++) workload.offer({ id, taskId: 1, task: { concurrency: 1 } }, queue, 0)

  expect(workload.withdraw((serial + 4) % 2 ** 30).map(({ id }) => id)).toEqual([5, 6])
  expect(workload.withdraw(workload.lastSerial)).toEqual([])
  expect(workload.withdraw().map(({ id }) => id)).toEqual([1, 2, 3, 4])
})
