/** The buffers that the kernel or C is working on, which `Task.transfer` must not give to another thread. */
import { present } from "../base/invariant.js"

/** How many requests are using each. */
const loans = new WeakMap<object, number>()

/** Gives the way to end the loan, to be called once. */
export const lend = (views: ReadonlyArray<ArrayBufferView>): (() => void) => {
  const buffers = views.map(({ buffer }) => buffer)
  for (const buffer of buffers) loans.set(buffer, (loans.get(buffer) ?? 0) + 1)
  return () => {
    for (const buffer of buffers) loans.set(buffer, present(loans.get(buffer), "a loan ends after it began") - 1)
  }
}

export const isOnLoan = (buffer: object): boolean => (loans.get(buffer) ?? 0) > 0
