import { once } from "node:events"
import { createServer } from "node:net"
import { expect, it, vi } from "vitest"
import { folderWith, node, root, start } from "../../test-support/process.js"

const MAIN = `${root}/examples/dist/cluster/main.js`

const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address()
  await once(server.close(), "close")
  return String(port)
}

it("two runner processes share the calls, each on its own pool", async () => {
  const [cwd, ports] = [folderWith(), []]
  while (ports.length < 2) {
    const port = await freePort()
    const { output } = start(process.execPath, [MAIN, "cluster.db", port], { cwd })
    await vi.waitFor(() => expect(output).toMatchObject({ stdout: expect.stringContaining("ready") }), {
      timeout: 40_000
    })
    ports.push(port)
  }
  const { code, stdout } = await node(cwd, MAIN, "cluster.db")
  const answers = [...stdout.matchAll(/^(\d+) primes below (\d+), from (\d+)$/gm)]
  expect([code, answers.length, answers.find(([, , below]) => below === "1000000")[1]]).toEqual([0, 20, "78498"])
  expect(new Set(answers.map(([, , , runner]) => runner))).toEqual(new Set(ports))
}, 120_000)
