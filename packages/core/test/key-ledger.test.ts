// Millions of keys would take minutes through a pool. The testkit's limits.test.ts goes past a small limit through one.
import { setImmediate as nextTurn } from "node:timers/promises"
import { expect, it } from "vitest"
import { MAX_REMEMBERED_KEYS } from "../build/internal/mechanisms/base/limits.js"
import { checkKey } from "../build/internal/mechanisms/scheduler/checkKey.js"
import { KeyLedger } from "../build/internal/mechanisms/scheduler/KeyLedger.js"

const HOMES = 2

/** How many of the keys from `from` up to `to` it is true of. */
const count = async (nameOf, from, to, test) => {
  let found = 0
  for (let index = from; index < to; index++) {
    if (test(checkKey("test", nameOf(index), HOMES))) found++
    if (index % 100_000 === 0) await nextTurn()
  }
  return found
}

it.each([
  ["strings", (index) => `user ${index}`, 2_000_000],
  ["integers", (index) => (index % 3 === 0 ? -index : index * 3 ** 15), 400_000]
])("misses no loss among many %s, and tells of few that did not happen", async (_, nameOf, used) => {
  const ledger = new KeyLedger(HOMES)
  const isLost = (key) => ledger.isLost(key)
  expect(await count(nameOf, 0, used, (key) => isLost(key) || ledger.noteRun(key))).toBe(0)
  expect(ledger.tenures.reduce((sum, { ids }) => sum + ids.size, ledger.entries.size)).toBe(MAX_REMEMBERED_KEYS)

  ledger.noteEnd(0, "ended")
  expect(await count(nameOf, 0, used, (key) => isLost(key) !== (key.home === 0))).toBe(0)
  expect(await count(nameOf, used, used + 200_000, isLost)).toBeLessThan(5)

  // More keys come back than have an exact entry, and each is told once.
  const returning = 3 * MAX_REMEMBERED_KEYS
  const call = (key) => {
    const wasLost = isLost(key)
    if (wasLost) ledger.forgive(key)
    ledger.noteRun(key)
    return wasLost
  }
  expect(await count(nameOf, 0, returning, call)).toBe(await count(nameOf, 0, returning, ({ home }) => home === 0))
  expect(await count(nameOf, 0, returning, call)).toBe(0)

  ledger.noteEnd(0, "ended again")
  expect(await count(nameOf, 0, returning, (key) => isLost(key) !== (key.home === 0))).toBe(0)
})

it("misses no loss when threads end one after another, each with few keys", async () => {
  const ledger = new KeyLedger(HOMES)
  const nameOf = (index) => index * HOMES
  const each = MAX_REMEMBERED_KEYS / 2
  for (let from = 0; from < 5 * each; from += each) {
    expect(await count(nameOf, from, from + each, (key) => ledger.isLost(key) || ledger.noteRun(key))).toBe(0)
    ledger.noteEnd(0, "ended")
  }
  expect(ledger.entries.size).toBe(MAX_REMEMBERED_KEYS)

  const tell = (key) => ledger.isLost(key) && [ledger.forgive(key)]
  expect([await count(nameOf, 0, 5 * each, tell), await count(nameOf, 0, 5 * each, tell)]).toEqual([5 * each, 0])
})
