import { it } from "vitest"

/** The cases that `npm test` leaves to the longer runs, since they only repeat another with a further seed. */
export const isRepeat = ({ name }) => /^Stress:.*seed 2/.test(name)

/** Makes a test of each case. `Effect` must be the module that the cases were made with. */
export const testEach = (Effect, cases) => {
  for (const { effect, name } of cases) it(name, ({ signal }) => Effect.runPromise(effect, { signal }))
}
