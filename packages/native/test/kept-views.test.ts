// Views that are kept never change, on each family. It is here because only this package can load all three.
import { randomBytes } from "node:crypto"
import { once } from "node:events"
import { createServer, get } from "node:http"
import { join } from "node:path"
import { buffer } from "node:stream/consumers"
import { AsyncFile } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { describe, expect, it, onTestFinished } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { folderWith, start } from "../../../test-support/process.js"

const SEEDS = isExhaustive ? ["2", "3", "4"] : ["1"]

const PLANTED_BUGS = [
  ["bytes is the pooled memory", "testkit"],
  ["a thread's copy outlives its block", "testkit"],
  ["a shared view does not pin its segment", "testkit"],
  ["a shared view does not pin its segment", "node"],
  ["a shared view does not pin its segment", "native"],
  ["a dead thread's pinned memory is given back", "native"]
]

const search = (family, bug = "") => {
  const path = family === "testkit" ? "/data" : join(folderWith(), "data")
  const args = ["--expose-gc", join(import.meta.dirname, "kept-views/main.js"), family, path, ...SEEDS]
  return start(process.execPath, args, { env: { ...process.env, PLANTED_BUG: bug } }).ended
}

describe("views kept at random through releases, reuse, kills and collections", { timeout: 180_000 }, () => {
  it.each(["node", "native", "testkit"])("never change on the %s layer", async (family) => {
    expect(await search(family)).toEqual({ code: 0, stdout: '{"untaken":[]}\n', stderr: "" })
  })

  it.each(isExhaustive ? PLANTED_BUGS : [])('find the planted bug "%s" on the %s layer', async (bug, family) => {
    const { code, stderr } = await search(family, bug)
    expect(stderr).toMatch(/With seed \d+:.*wrong bytes in a view/s)
    expect(code).toBe(1)
  })
})

describe.each([
  ["node", NodePal],
  ["native", NativePal]
])("on the %s layer, a slow HTTP client", (_, Pal) => {
  // More than the system's buffers for a connection hold, so the response waits in the server.
  const SIZE = 24 << 20
  const bodies = { slow: randomBytes(SIZE), quick: randomBytes(SIZE) }

  /** Whether the slow client gets its own body, if another is served between its handler's end and its first read. */
  const getsItsOwnBody = async (view) => {
    const folder = folderWith(bodies)
    const runtime = ManagedRuntime.make(Pal.layer())
    const handled = []
    const server = createServer((request, response) => {
      const handler = Effect.gen(function* () {
        const file = yield* (yield* AsyncFile.AsyncFile).open(join(folder, request.url), { mode: "read" })
        response.end((yield* file.read(0, SIZE))[view])
      })
      handled.push(runtime.runPromise(Effect.scoped(handler)))
    })
    onTestFinished(() => {
      server.close().closeAllConnections()
      return runtime.dispose()
    })
    await once(server.listen(0, "127.0.0.1"), "listening")
    const ask = async (path) =>
      (await once(get({ host: "127.0.0.1", port: server.address().port, path }), "response"))[0]

    const slow = await ask("/slow")
    await Promise.all(handled)
    await buffer(await ask("/quick"))
    return (await buffer(slow)).equals(bodies.slow)
  }

  it("gets its own bytes after the handler's Scope has ended", async () => {
    expect(await getsItsOwnBody("bytes")).toBe(true)
  })

  it("is slow enough to show what unsafeBytes would do", async () => {
    expect(await getsItsOwnBody("unsafeBytes")).toBe(false)
  })
})
