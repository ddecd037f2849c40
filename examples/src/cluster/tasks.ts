import * as Task from "@effect-pal/core/Task"

/** How many primes are below a number. */
export const countPrimes: Task.Task<number, number> = Task.make(import.meta.url, "countPrimes", (below: number) => {
  const isComposite = new Uint8Array(below)
  let count = 0
  for (let n = 2; n < below; n++) {
    if (isComposite[n] === 1) continue
    count++
    for (let multiple = n * n; multiple < below; multiple += n) isComposite[multiple] = 1
  }
  return count
})
