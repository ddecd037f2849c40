// Plays a program on the simulation and on Linux, and explains where the two differ.
import { execFile } from "node:child_process"
import { chmodSync, chownSync, mkdtempSync, realpathSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { inspect, isDeepStrictEqual, promisify } from "node:util"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Path from "@effect/platform/Path"
import { NodePal } from "@effect-pal/node"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { afterAll, beforeAll } from "vitest"

/** Gives an outcome for each step. */
export type Play = (folder: string, steps: Array<unknown>) => Effect.Effect<Array<unknown>, unknown, unknown>

/** Node sometimes races with itself, and a busy kernel may deliver late. Linux has to agree in one of these tries. */
const TRIES = 3

const base = realpathSync(mkdtempSync(join(tmpdir(), "effect-pal-test-")))
const linux = ManagedRuntime.make(NodePal.layer())

/** FileSystem and Path load their code at first use, and another user may not be able to read root's checkout. */
const loadServices = Effect.gen(function* () {
  yield* (yield* FileSystem.FileSystem).exists(base)
  yield* (yield* Path.Path).toFileUrl(base)
})

// Root passes every permission check. Each test file has a process of its own.
beforeAll(async () => {
  process.umask(0o022)
  if (process.getuid() !== 0) return
  await linux.runPromise(loadServices)
  chownSync(base, 1000, 1000)
  process.setgroups([])
  process.setgid(1000)
  process.setuid(1000)
}, 60_000)
afterAll(async () => {
  await linux.dispose()
  await promisify(execFile)("chmod", ["-R", "u+rwx", base])
  await promisify(execFile)("rm", ["-r", base])
}, 60_000)

/** The first step whose outcomes differ. Both sides have a folder of the same path, so that messages can be compared. */
const playBoth = async (play: Play, steps: Array<unknown>, seed: number) => {
  const folder = mkdtempSync(join(base, "run-"))
  chmodSync(folder, 0o755)
  const user = { uid: process.getuid(), gid: process.getgid() }
  const program = Effect.scoped(play(folder, steps))
  const simulation = TestPal.layer({ seed, user, files: { [folder]: null } })

  const simulated = await Effect.runPromise(Effect.provide(program, simulation))
  const real = await linux.runPromise(program)
  const index = real.findIndex((result, at) => !isDeepStrictEqual(result, simulated[at]))
  return index < 0
    ? undefined
    : { index, step: steps[index] ?? "the last look", simulated: simulated[index], real: real[index] }
}

export const findDifference = async (play: Play, steps: Array<unknown>, seed: number) => {
  for (let tries = 1; ; tries++) {
    const difference = await playBoth(play, steps, seed)
    if (difference === undefined || tries === TRIES) return difference
  }
}

/** Undefined if the two agree. Otherwise it leaves out the steps that the difference does not need. */
export const explainDifference = async (play: Play, program: Array<unknown>, seed: number) => {
  let difference = await findDifference(play, program, seed)
  if (difference === undefined) return undefined

  let steps = program.slice(0, difference.index + 1)
  for (const count of [16, 4, 1]) {
    for (let index = steps.length - count; index >= 0; index -= count) {
      const fewer = steps.toSpliced(index, count)
      const remaining = await findDifference(play, fewer, seed)
      if (remaining !== undefined) [steps, difference] = [fewer, remaining]
    }
  }
  const shown = { depth: 6, maxArrayLength: 30, maxStringLength: 200, breakLength: 200, compact: 6 }
  return inspect({ seed, steps, ...difference }, shown)
}
