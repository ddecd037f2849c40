// The examples as commands, on Effect 4. `scripts/programs.mjs` builds them.
import { createHash, randomBytes } from "node:crypto"
import { once } from "node:events"
import { readdirSync, readFileSync, truncateSync } from "node:fs"
import { connect, createServer } from "node:net"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { gunzipSync } from "node:zlib"
import { describe, expect, it, vi } from "vitest"
import { folderWith, node, start } from "../../../test-support/process.js"

const mainOf = (example) => join(import.meta.dirname, `../generated/examples/dist/${example}/main.js`)
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex")

const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address()
  await once(server.close(), "close")
  return String(port)
}

describe("gzip", () => {
  it.each([
    ["several chunks", Buffer.from(randomBytes(3_000_001).toString("hex"))],
    ["an empty file", Buffer.alloc(0)]
  ])("gives what gunzip turns back into %s", async (_, input) => {
    const cwd = folderWith({ input })
    expect(await node(cwd, mainOf("gzip"), "input", "out.gz")).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^.* -> .* s, \d+ threads?, I\/O by (io_uring|threads)\n$/),
      stderr: ""
    })

    const output = readFileSync(join(cwd, "out.gz"))
    expect(output.length).toBeGreaterThan(0)
    expect(sha256(gunzipSync(output))).toBe(sha256(input))
  })

  it("says in one line that the input is missing", async () => {
    expect(await node(folderWith(), mainOf("gzip"), "missing", "out.gz")).toEqual({
      code: 1,
      stdout: "",
      stderr: "gzip: Cannot open missing: no such file or directory (ENOENT)\n"
    })
  })

  it("leaves the earlier output and nothing else after Ctrl-C", async () => {
    const cwd = folderWith({ input: "", "out.gz": "earlier" })
    truncateSync(join(cwd, "input"), 2 ** 36)
    const { child, ended } = start(process.execPath, [mainOf("gzip"), "input", "out.gz"], { cwd })
    await vi.waitUntil(() => readdirSync(cwd).length === 3, { timeout: 30_000 })

    child.kill("SIGINT")
    expect(await ended).toEqual({ code: 130, stdout: "", stderr: expect.stringMatching(/^gzip: interrupted/) })
    expect(readdirSync(cwd)).toEqual(["input", "out.gz"])
    expect(readFileSync(join(cwd, "out.gz"), "utf8")).toBe("earlier")
  })
})

it("cluster: two runner processes share the calls, each on its own pool", async () => {
  const [cwd, ports] = [folderWith(), []]
  while (ports.length < 2) {
    const port = await freePort()
    const { output } = start(process.execPath, [mainOf("cluster"), "cluster.db", port], { cwd })
    await vi.waitFor(() => expect(output).toMatchObject({ stdout: expect.stringContaining("ready") }), {
      timeout: 40_000
    })
    ports.push(port)
  }

  const { code, stdout } = await node(cwd, mainOf("cluster"), "cluster.db")
  const answers = [...stdout.matchAll(/^(\d+) primes below (\d+), from (\d+)$/gm)]
  expect([code, answers.length, answers.find(([, , below]) => below === "1000000")[1]]).toEqual([0, 20, "78498"])
  expect(new Set(answers.map(([, , , runner]) => runner))).toEqual(new Set(ports))
}, 120_000)

it("store: every item arrives once on two real threads", async () => {
  const stdout = "10000 items passed through 16 slots, and their sum is 50005000\n"
  expect(await node(folderWith(), mainOf("store"))).toEqual({ code: 0, stdout, stderr: "" })
})

it("totals: it generates a file, and agrees with readline", async () => {
  const { code, stdout } = await node(folderWith(), mainOf("totals"), "4")
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^4 MiB, 200 shops, .* readline agrees/)])
})

it("uploads: it answers with the hash of what was sent", async () => {
  const { output } = start(process.execPath, [mainOf("uploads"), folderWith()])
  const [, port] = await vi.waitUntil(() => /^Listening on 127\.0\.0\.1:(\d+)\n/.exec(output.stdout), {
    timeout: 30_000
  })
  expect(await text(connect(Number(port), "127.0.0.1").end("hello"))).toBe(`${sha256("hello")}\n`)
})
