import { COMPARES_EVERYTHING, EQUAL, HASH } from "#twin/base/marks.js"

const numbers = new WeakMap<object, number>()
let count = 0

/**
 * Makes each instance of a class equal only to itself. Effect would otherwise read all that it can reach from one that is
 * a key or part of an error, through getters that throw once it is closed, and remember the answer.
 */
export const compareByIdentity = ({ prototype }: { readonly prototype: object }): void => {
  if (!COMPARES_EVERYTHING) return

  Object.assign(prototype, {
    [EQUAL](that: unknown) {
      return this === that
    },
    [HASH]() {
      if (!numbers.has(this)) numbers.set(this, ++count | 0)
      return numbers.get(this)
    }
  })
}
