import { performance } from "node:perf_hooks"
import { type Driver, MAX_TIMER_MILLIS, neutralContext } from "@effect-pal/core/backend/thread"
import { RUNTIME } from "./runtime.js"
import { LAP_MILLIS, Stopwatch } from "./Stopwatch.js"

/**
 * `performance.now` is cheap but may start anywhere in each thread. Node's `hrtime` is the system's monotonic clock.
 * Bun's and Deno's start anew in each thread, which leaves the time of day at which it did.
 */
const ORIGIN_MILLIS =
  RUNTIME === "Node" ? Number(process.hrtime.bigint()) / 1e6 - performance.now() : performance.timeOrigin

/** Timers and sleeps serve every caller and may last, so they must not keep the async context of the first. */
const forAll = <A>(start: () => A): A => neutralContext().runInAsyncScope(start)

const alarm = (millis: number, callback: () => void): (() => void) => {
  const timeout = forAll(() => setTimeout(callback, millis > 0 ? Math.min(millis, MAX_TIMER_MILLIS) : 0)).unref()
  return () => clearTimeout(timeout)
}

/** Upkeep goes on in an idle program, so it is one lap. It is then put off only by a pause in which it fell due. */
const timer: Driver["timer"] = (millis, callback, isUpkeep) => {
  const stopwatch = new Stopwatch()
  let stop: () => void
  const wait = (leftMillis: number) => {
    const lapMillis = Math.min(leftMillis, isUpkeep ? MAX_TIMER_MILLIS : LAP_MILLIS)
    stop = alarm(lapMillis, () => {
      const ranMillis = stopwatch.lap(lapMillis)
      if (ranMillis < millis) wait(Math.ceil(millis - ranMillis))
      else callback()
    })
  }
  wait(millis)
  return () => stop()
}

export const driver: Driver = {
  isConcurrent: true,
  spinMillis: 0.03,
  sliceMillis: 4,
  stallMillis: 100,
  now: () => ORIGIN_MILLIS + performance.now(),
  defer: (callback) => void setImmediate(callback),
  // A tick that a microtask queues waits for all the others.
  afterReactions: (callback) => void Promise.resolve().then(() => process.nextTick(callback)),
  timer,
  alarm,
  keepAlive() {
    const interval = forAll(() => setInterval(() => {}, MAX_TIMER_MILLIS))
    return () => clearInterval(interval)
  },
  waitAsync(words, index, expected, callback) {
    const wait = Atomics.waitAsync(words, index, expected)
    forAll(() => (wait.async ? wait.value.then(callback) : setImmediate(callback)))
  },
  block: (words, index, expected, millis) => void Atomics.wait(words, index, expected, millis),
  notify: (words, index) => void Atomics.notify(words, index)
}
