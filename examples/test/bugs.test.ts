// Three bugs that the testkit finds, each beside its fix.
import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import { AsyncFile, Mutex, Task, Threadpool } from "@effect-pal/core"
import { TestDisk, TestPal, TestSeeds } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"

const next = Task.make(import.meta.url, "next", (count: number) => count + 1)

const lostUpdate = (isFixed: boolean) =>
  Effect.gen(function* () {
    const pool = yield* Threadpool.Threadpool
    const file = yield* (yield* AsyncFile.AsyncFile).open("/visits")
    const mutex = yield* Mutex.make()
    const visit = Effect.gen(function* () {
      const { bytes } = yield* file.read(0, 1)
      yield* file.write(0, Uint8Array.of(yield* pool.run(next, bytes[0])))
    })
    // Each request does other work first, so in most orders the two visits do not meet.
    const request = (steps: number) =>
      Effect.zipRight(Effect.repeatN(file.sync, steps), isFixed ? mutex.withLock(visit) : visit)
    yield* Effect.all([request(0), request(20)], { concurrency: 2 })
    expect((yield* file.read(0, 1)).bytes[0]).toBe(2)
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer({ files: { "/visits": Uint8Array.of(0) } })))

const unsyncedRename = (isFixed: boolean) =>
  Effect.gen(function* () {
    const fs = yield* FileSystem.FileSystem
    const draft = yield* (yield* AsyncFile.AsyncFile).open("/config.new")
    yield* draft.write(0, Buffer.from("new"))
    if (isFixed) yield* draft.sync
    yield* fs.rename("/config.new", "/config")

    yield* TestDisk.powerCycle
    expect(["old", "new"]).toContain(yield* fs.readFileString("/config"))
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer({ files: { "/config": "old" } })))

const oppositeOrders = (isFixed: boolean) =>
  Effect.gen(function* () {
    const accounts = [yield* Mutex.make({ name: "savings" }), yield* Mutex.make({ name: "checking" })]
    const transfer = (from: number, to: number) => {
      const [first, second] = isFixed && from > to ? [to, from] : [from, to]
      return accounts[first].withLock(accounts[second].withLock(Effect.void))
    }
    yield* Effect.all([transfer(0, 1), transfer(1, 0)], { concurrency: 2 })
  }).pipe(Effect.scoped, Effect.provide(TestPal.layer()))

describe.each([
  ["a lost update", lostUpdate, /expected 1 to be 2/],
  ["a rename with no sync", unsyncedRename, /expected .* to include/],
  [
    "locks taken in opposite orders",
    oppositeOrders,
    /wait for each other:\n.*bugs\.test\.ts:\d+.*"(savings|checking)".*\n.*bugs/
  ]
])("%s", (_, program, symptom) => {
  it.effect("passes with some seeds, is caught within 100, and is replayed from its seed", () =>
    Effect.gen(function* () {
      const failure = yield* Effect.flip(TestSeeds.explore(program(false)))
      expect(failure.message).toMatch(symptom)
      expect(failure.message).toContain(`PAL_SEED=${failure.seed}`)
      const outcomes = Effect.forEach([failure.seed, ...Array(20).keys()], (seed) =>
        Effect.isSuccess(TestSeeds.explore(program(false), { seed }))
      )
      const passed = yield* outcomes
      expect([passed[0], passed.includes(true)]).toEqual([false, true])
      expect(yield* outcomes).toEqual(passed)
    })
  )

  it.effect("passes once fixed", () => TestSeeds.explore(program(true)))
})
