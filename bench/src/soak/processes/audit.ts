/**
 * Judges a round by its marks.
 *
 * 1. An input runs once at most, and exactly once if its call was answered.
 * 2. A call fails only with a child that has gone. With `StateLost` it has not run.
 * 3. Otherwise it was on that child, which it ended itself, or a call beside it did, or a signal from outside.
 * 4. Of the calls that have a child to themselves, each death fails one at most.
 */
import type { ThreadError } from "@effect-pal/core/PalError"
import type { Call } from "./Call.js"
import { FAULTS } from "./faults.js"
import type { Round } from "./Ledger.js"

const childOf = ({ message }: ThreadError): number => Number(/process (\d+)/i.exec(message)?.[1])

const checkRuns = ({ outcome, runs, traits }: Call): string | undefined => {
  if (runs.some(({ marks }) => marks.length > 1)) return "ran twice"
  if (outcome === "answered" && runs.some(({ marks }) => marks.length === 0)) return "was answered, and did not run"

  const places = runs.flatMap(({ marks }) => marks.map(({ place }) => place))
  return traits.isOrdered && places.some((place, index) => place < places[index - 1]) ? "ran out of order" : undefined
}

const isOwnDoing = ({ runs }: Call, error: ThreadError): boolean =>
  runs.some(({ fault, marks }) => {
    const expected = fault && marks[0]?.pid === childOf(error) && FAULTS[fault].error
    return expected && Object.entries(expected).every(([field, value]) => error[field as keyof ThreadError] === value)
  })

/** A fault for each call that breaks a rule. */
export const audit = ({ calls, killed, strays }: Round, children: ReadonlyArray<number>): Array<string> => {
  const blamed = new Set<number>()

  const checkFailure = (call: Call, error: ThreadError): string | undefined => {
    const pid = childOf(error)
    const marks = call.runs.flatMap((run) => run.marks)
    if (Number.isNaN(pid) || children.includes(pid)) return "failed, and no child died"
    if (error.reason === "StateLost") return marks.length > 0 ? "ran though its state was lost" : undefined
    if (call.runs.length === 1 && marks.some((mark) => mark.pid !== pid))
      return "failed with a child that it was not on"

    const isBystander =
      call.traits.shares && calls.some((other) => other !== call && other.traits.shares && other.victims.includes(pid))
    if (!(isOwnDoing(call, error) || isBystander || killed.has(pid))) return "failed in a way that nothing explains"
    if (call.traits.shares) return undefined
    if (blamed.has(pid)) return "failed with a child that was running another"
    blamed.add(pid)
    return undefined
  }

  return [
    ...strays.map(({ pid }) => `A call ran in process ${pid} after it had settled`),
    ...calls.flatMap((call) => {
      const { name, outcome } = call
      const error = typeof outcome === "string" ? undefined : outcome
      const problem = checkRuns(call) ?? (error && checkFailure(call, error))
      // The other lines are the child's stderr, which is mostly garbage.
      return problem === undefined ? [] : `A call of the kind "${name}" ${problem}: ${String(outcome).split("\n")[0]}`
    })
  ]
}
