// Runs lines of shell in the current folder, as a user would type them.
import assert from "node:assert/strict"
import { spawn, spawnSync } from "node:child_process"
import { once } from "node:events"
import { createServer } from "node:net"
import { setTimeout as sleep } from "node:timers/promises"

const TIMEOUT_SECONDS = 600
const LOOPBACK = "127.0.0.1"

const attempt = (command) => {
  console.log(`$ ${command}`)
  // Node's own timeout would end the shell, and leave what that had started.
  const limited = ["--verbose", TIMEOUT_SECONDS, "sh", "-c", command]
  const { status, stdout, stderr } = spawnSync("timeout", limited, { encoding: "utf8" })
  return { status, output: stdout + stderr }
}

/** Gives the output, which must hold no warning of a bundler's. */
export const succeeds = (command) => {
  const { output, status } = attempt(command)
  assert.equal(status, 0, output)
  assert.doesNotMatch(output, /\bWARN|with .*warnings?|encountered \d+ warning/, output)
  return output
}

export const fails = (command, advice) => {
  const { output, status } = attempt(command)
  assert.notEqual(status, 0, output)
  assert.match(output, advice)
}

const freePort = async () => {
  const server = createServer().listen(0, LOOPBACK)
  await once(server, "listening")
  const { port } = server.address()
  await once(server.close(), "close")
  return port
}

/** Starts a server of Next's, asks it for one path, and ends it. Gives the body, and what the server printed. */
export const ask = async (command, path) => {
  console.log(`$ ${command}`)
  const port = await freePort()
  const env = { ...process.env, PORT: port, HOSTNAME: LOOPBACK }
  // `next start` does not read HOSTNAME.
  const server = spawn(`${command} --hostname ${LOOPBACK} 2>&1`, { shell: true, env, detached: true })
  const closed = once(server, "close")
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000)
  let output = ""
  server.stdout.on("data", (chunk) => {
    output += chunk
  })

  let body
  try {
    while (!output.includes("Ready in")) {
      assert.equal(server.exitCode, null, output)
      await sleep(50, undefined, { signal })
    }
    body = await (await fetch(`http://${LOOPBACK}:${port}${path}`, { signal })).text()
  } finally {
    // The whole group, since the server is a child of the shell's.
    if (server.exitCode === null) process.kill(-server.pid, "SIGTERM")
    await closed
  }
  return { body, output }
}
