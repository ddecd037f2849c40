// Random programs must give the same results and errors on the simulation as on Linux.
// PAL_SEED is the first seed, and PAL_PROPERTY_RUNS is how many programs of each kind are played.
import { inspect } from "node:util"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Path from "@effect/platform/Path"
import { AsyncSocket } from "@effect-pal/core"
import { NodePal } from "@effect-pal/node"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"
import { explainDifference, findDifference } from "./fidelity/compare.js"
import { Dice } from "./fidelity/Dice.js"
import { asyncFileProgram, fileSystemProgram, playOnDisk } from "./fidelity/disk.js"
import { addressProgram, connectionProgram, playOnNetwork, stalledPrograms } from "./fidelity/network.js"

const FIRST_SEED = Number(process.env.PAL_SEED ?? 1)

it.for([
  ["FileSystem", 25, playOnDisk, fileSystemProgram],
  ["AsyncFile and Files", 12, playOnDisk, asyncFileProgram],
  ["a connection", 60, playOnNetwork, connectionProgram],
  ["an address", 40, playOnNetwork, addressProgram]
])("%s behaves as on Linux", { timeout: 3_600_000 }, async ([, usualRuns, play, makeProgram]) => {
  const runs = Number(process.env.PAL_PROPERTY_RUNS ?? usualRuns)
  for (let seed = FIRST_SEED; seed < FIRST_SEED + runs; seed++) {
    const difference = await explainDifference(play, makeProgram(new Dice(seed)), seed)
    expect(difference, difference).toBeUndefined()
  }
})

it("a connection that ends while a send waits behaves as on Linux", async () => {
  for (const program of stalledPrograms)
    expect(await findDifference(playOnNetwork, program, FIRST_SEED), inspect(program)).toBeUndefined()
})

const on = (layer, effect) => Effect.runPromise(Effect.provide(Effect.scoped(effect), layer))

it("FileSystem and Path have the members of the real ones", async () => {
  const members = Effect.map(Effect.all([FileSystem.FileSystem, Path.Path]), (services) =>
    services.map((service) => new Set(Reflect.ownKeys(service)))
  )
  expect(await on(TestPal.layer(), members)).toEqual(await on(NodePal.layer(), members))
})

it("Path and its posix member resolve from the simulated working folder", async () => {
  const paths = await on(TestPal.layer(), Path.Path)
  for (const each of [paths, paths.posix, paths.posix.posix])
    expect([each.resolve("a"), each.relative("a", "/b")]).toEqual(["/a", "../b"])
  const urls = Effect.runSync(Effect.forEach(["a b", "a/", "/"], paths.toFileUrl))
  expect(urls.map(String)).toEqual(["file:///a%20b", "file:///a/", "file:///"])
})

describe.each([
  ["the simulation", TestPal.layer],
  ["Linux", NodePal.layer]
])("on %s", (_, layer) => {
  const test = (title: string, body) => it(title, () => on(layer(), Effect.gen(body)))

  test("seek gives the new position", function* () {
    const fs = yield* FileSystem.FileSystem
    const file = yield* fs.open(yield* fs.makeTempFileScoped())
    const moves = [file.seek(5n, "start"), file.seek(-2n, "current"), file.seek(2n ** 60n, "current")]
    expect(yield* Effect.all(moves)).toEqual([5n, 3n, 2n ** 60n + 3n])
  })

  test("a socket's path may have 107 bytes, and a longer one is refused, not cut short", function* () {
    const [fs, sockets] = [yield* FileSystem.FileSystem, yield* AsyncSocket.AsyncSocket]
    const longest = `${yield* fs.makeTempDirectoryScoped()}/é`.padEnd(106, "x")
    yield* sockets.connect((yield* sockets.listen({ path: longest })).address)

    // A name that could be a port gets "./" before it.
    for (const path of [`${longest}x`, longest.padEnd(200, "x"), "1".repeat(106)]) {
      const errors = yield* Effect.forEach([sockets.listen({ path }), sockets.connect({ path })], Effect.flip)
      expect(errors.map(({ code }) => code)).toEqual(["ENAMETOOLONG", "ENAMETOOLONG"])
    }
  })
})
