// From Node 21, a timer whose delay is negative or NaN prints a warning.
import { performance } from "node:perf_hooks"
import * as Event from "@effect-pal/core/Event"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { expect, it, onTestFinished, vi } from "vitest"

it("a timeout that runs out between two looks at the clock gives Node no delay to warn of", async () => {
  let nowMillis = performance.now()
  vi.spyOn(performance, "now").mockImplementation(() => nowMillis++)
  const timers = vi.spyOn(globalThis, "setTimeout")
  onTestFinished(() => void vi.restoreAllMocks())

  const timeouts = [0, 1e-6, 0.5, 1.5, 2.5, 3.5, 4.5]
  const errors = await Effect.flatMap(Event.make(), (event) =>
    Effect.forEach(timeouts, (timeout) => Effect.flip(event.waitWithin(timeout)))
  ).pipe(Effect.scoped, Effect.provide(NodePal.layer()), Effect.runPromise)

  expect(errors.map(({ _tag }) => _tag)).toEqual(timeouts.map(() => "TimedOut"))
  expect(timers).toHaveBeenCalled()
  expect(timers.mock.calls.map(([, delay]) => delay).filter((delay = 0) => !(delay >= 0))).toEqual([])
})
