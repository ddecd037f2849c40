// Runs before each test file. Vitest fails the run if a worker's event loop stands still for a minute, though every test
// has passed, and neither synchronous nor simulated tests let it turn by themselves.
import { setImmediate as nextTurn } from "node:timers/promises"
import { afterEach, beforeEach, expect } from "vitest"

/** In processor time, which load hardly changes. A test that needs more calls `nextTurn` between its rounds. */
const MAX_STALL_MILLIS = 30_000
const SAMPLE_MILLIS = 250

const processorMillis = () => {
  const { system, user } = process.cpuUsage()
  return (system + user) / 1000
}

let last = { processor: 0, wall: 0 }
let longestMillis = 0
let timer: NodeJS.Timeout

/** Processor time counts other threads too, so the time that has passed bounds it. */
const sample = () => {
  const now = { processor: processorMillis(), wall: performance.now() }
  longestMillis = Math.max(longestMillis, Math.min(now.processor - last.processor, now.wall - last.wall))
  last = now
}

beforeEach(() => {
  sample()
  longestMillis = 0
  timer = setInterval(sample, SAMPLE_MILLIS).unref()
})

afterEach(async () => {
  clearInterval(timer)
  sample()
  await nextTurn()
  expect(longestMillis, "the longest that the test held the event loop, in ms").toBeLessThan(MAX_STALL_MILLIS)
})
