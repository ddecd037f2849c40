/** Starts a server of this folder in a process of its own, and makes requests to it on loopback. */
import { spawn } from "node:child_process"
import { once } from "node:events"
import { Agent, request } from "node:http"
import { text } from "node:stream/consumers"
import { fileURLToPath } from "node:url"

export interface Response {
  readonly status: number
  readonly body: string
}

export interface Server {
  readonly pid: number
  /** With a body it posts. An aborted signal closes the connection, as a client that leaves does. */
  call(path: string, body?: string, signal?: AbortSignal): Promise<Response>
  /** On a connection of its own. */
  callOnce(path: string): Promise<Response>
  /** Sends SIGTERM, and gives the exit code. */
  stop(): Promise<number | null>
}

export const startServer = async (name: string, args: ReadonlyArray<string>): Promise<Server> => {
  const main = fileURLToPath(new URL(`${name}.js`, import.meta.url))
  const child = spawn(process.execPath, ["--expose-gc", main, ...args], { stdio: ["ignore", "pipe", "inherit"] })
  const exited = once(child, "exit")
  const kill = () => child.kill("SIGKILL")
  process.once("exit", kill)
  child.once("exit", () => process.off("exit", kill))

  const port = await new Promise<number>((resolve, reject) => {
    child.stdout.on("data", (data) => {
      const found = /Listening on \S+:(\d+)/.exec(String(data))
      if (found !== null) resolve(Number(found[1]))
    })
    exited.then(() => reject(new Error(`${name} ended before it listened`)))
  })

  const agent = new Agent({ keepAlive: true, scheduling: "fifo", timeout: 60_000 })
  const send = (through: Agent | false, path: string, body?: string, signal?: AbortSignal) =>
    new Promise<Response>((resolve, reject) => {
      const method = body === undefined ? "GET" : "POST"
      request({ host: "127.0.0.1", port, path, agent: through, signal, method }, (response) =>
        text(response).then((all) => resolve({ status: response.statusCode!, body: all }), reject)
      )
        .on("error", reject)
        .end(body)
    })
  return {
    pid: child.pid!,
    call: (path, body, signal) => send(agent, path, body, signal),
    callOnce: (path) => send(false, path),
    async stop() {
      child.kill("SIGTERM")
      const [code] = await exited
      agent.destroy()
      return code
    }
  }
}
