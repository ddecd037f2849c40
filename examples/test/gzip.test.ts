import { createHash, randomBytes } from "node:crypto"
import { readdirSync, readFileSync, truncateSync } from "node:fs"
import { join } from "node:path"
import { gunzipSync } from "node:zlib"
import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it, vi } from "@effect/vitest"
import { ConstBuffer } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import { folderWith, node, root, start } from "../../test-support/process.js"
import { gzip } from "../dist/gzip/gzip.js"

const MAIN = join(root, "examples/dist/gzip/main.js")
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex")

describe("on the in-memory layers", () => {
  const input = Buffer.alloc(40 << 20, "forty mebibytes of text, in a pattern of odd length. ")

  it.effect("the same program compresses a file, in bounded memory, with no disk and no thread", () =>
    Effect.gen(function* () {
      const summary = yield* gzip("/input", "/output.gz")
      const output = yield* (yield* FileSystem.FileSystem).readFile("/output.gz")
      expect(summary).toMatchObject({ inputBytes: input.length, outputBytes: output.length, io: "memory" })
      expect(digest(gunzipSync(output))).toBe(digest(input))
      const { liveBuffers, peakBytes } = yield* (yield* ConstBuffer.ConstBuffer).stats
      expect(liveBuffers).toBe(0)
      expect(peakBytes).toBeLessThan(12 << 20)
    }).pipe(Effect.provide(TestPal.layer({ files: { "/input": input } })))
  )

  it.effect.each([
    { fault: "diskFull", nth: 2 },
    { fault: "ioError", operation: "read", nth: 2 },
    { fault: "ioError", operation: "sync" },
    { fault: "threadDeath", nth: 2 }
  ])("a failure leaves the earlier output and nothing else: %j", (rule) =>
    Effect.gen(function* () {
      const fs = yield* FileSystem.FileSystem
      expect((yield* Effect.flip(gzip("/d/input", "/d/output.gz")))._tag).toMatch(/FileError|ThreadError/)
      expect(yield* fs.readDirectory("/d")).toEqual(["input", "output.gz"])
      expect(yield* fs.readFileString("/d/output.gz")).toBe("earlier")
    }).pipe(
      Effect.provide(
        TestPal.layer({ files: { "/d/input": input.subarray(0, 4 << 20), "/d/output.gz": "earlier" }, faults: [rule] })
      )
    )
  )
})

describe("the command", () => {
  it.each([
    ["the Node executable", () => readFileSync(process.execPath)],
    ["an empty file", () => new Uint8Array()]
  ])("gives what gunzip turns back into %s", async (_, contents) => {
    const cwd = folderWith({ input: contents() })
    const { code, stdout } = await node(cwd, MAIN, "input", "a b.gz")
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/^.* -> .* s, \d+ threads?, I\/O by (io_uring|threads)\n$/)
    ])
    expect((await start("gunzip", ["a b.gz"], { cwd }).ended).code).toBe(0)
    expect(digest(readFileSync(join(cwd, "a b")))).toBe(digest(contents()))
  })

  it.each([
    ["missing", "out.gz", /^gzip: Cannot open missing: no such file or directory \(ENOENT\)\n$/],
    ["input", "no/folder/out.gz", /^gzip: Cannot write: no\/folder\/out.gz cannot be created \(ENOENT\)\n$/],
    ["input", ".", /is not a regular file/],
    ["input", "input", /is the input/]
  ])("refuses %s to %s, and changes nothing", async (input, output, message) => {
    const cwd = folderWith({ input: "text", "out.gz": "earlier" })
    expect(await node(cwd, MAIN, input, output)).toEqual({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(message)
    })
    expect(readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "utf8"))).toEqual(["text", "earlier"])
  })

  it("leaves the earlier output and nothing else after Ctrl-C", async () => {
    const cwd = folderWith({ input: randomBytes(1000), "out.gz": "earlier" })
    truncateSync(join(cwd, "input"), 2 ** 36)
    const { child, ended } = start(process.execPath, [MAIN, "input", "out.gz"], { cwd })
    await vi.waitUntil(() => readdirSync(cwd).length === 3, { timeout: 30_000 })
    child.kill("SIGINT")
    expect(await ended).toEqual({ code: 130, stdout: "", stderr: expect.stringMatching(/^gzip: interrupted/) })
    expect(readdirSync(cwd)).toEqual(["input", "out.gz"])
    expect(readFileSync(join(cwd, "out.gz"), "utf8")).toBe("earlier")
  })
})
