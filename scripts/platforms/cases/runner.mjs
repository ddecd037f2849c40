// A test runner small enough for any Node: under Wine, under qemu, or with a sanitizer loaded.
import assert from "node:assert/strict"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"

const TIMEOUT_MILLIS = Number(process.env.CASE_TIMEOUT_SECONDS ?? 60) * 1000
const SLOW_MILLIS = 10_000

export const runEffect = async (effect, signal) => {
  const exit = await Effect.runPromiseExit(effect, { signal })
  if (Exit.isFailure(exit)) throw Cause.pretty(exit.cause, { renderErrorCause: true })
}

/** A field may be a RegExp. */
export const assertFails = (outcome, fields) =>
  assert.throws(() => {
    throw outcome
  }, fields)

/**
 * Runs `{ name, run, skip }` cases in turn, prints "N passed, N failed" and exits. `run` gets a signal that aborts at
 * the timeout, and `skip` is the reason for leaving a case out. The variable CASES, a RegExp, picks cases by name.
 */
export const runCases = async (cases) => {
  const wanted = new RegExp(process.env.CASES ?? "")
  const count = { passed: 0, failed: 0, skipped: 0 }

  for (const { name, run, skip } of cases.filter(({ name }) => wanted.test(name))) {
    if (skip !== undefined) {
      console.log(`skipped ${name}\n  ${skip}`)
      count.skipped++
      continue
    }
    const started = Date.now()
    const controller = new AbortController()
    let timer
    const timeout = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`It took more than ${TIMEOUT_MILLIS} ms`)), TIMEOUT_MILLIS)
    })
    try {
      await Promise.race([run(controller.signal), timeout])
      count.passed++
      if (Date.now() - started > SLOW_MILLIS) console.log(`slow ${name}: ${Date.now() - started} ms`)
    } catch (error) {
      controller.abort()
      console.log(`FAILED ${name}\n${String(error?.stack ?? error).replace(/^/gm, "  ")}`)
      count.failed++
    }
    clearTimeout(timer)
  }

  const isGreen = count.failed === 0 && count.passed > 0
  const summary = `${count.passed} passed, ${count.failed} failed${count.skipped > 0 ? `, ${count.skipped} skipped` : ""}`
  // A case that timed out may have left a thread behind, so the process is not left to end by itself.
  process.stdout.write(`${summary}\n`, () => process.exit(isGreen ? 0 : 1))
}
