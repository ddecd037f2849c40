/** An echo on loopback, with both ends in this process and of the same kind. */
import { once } from "node:events"
import * as net from "node:net"
import * as NodeSocket from "@effect/platform-node/NodeSocket"
import * as NodeSocketServer from "@effect/platform-node/NodeSocketServer"
import { AsyncSocket, type Socket as OurSocket } from "@effect-pal/core/AsyncSocket"
import * as Effect from "effect/Effect"
import { echoAll, readAll, SOCKET_NAME, writerOf } from "#twin/peers/socket.js"
import { type Contender, check, compare, type Row } from "./measure.js"
import { type Run, withServices } from "./scratch.js"

const HOST = "127.0.0.1"

/** Sends `count` messages: each after the last has come back if `inTurn`, and otherwise as fast as they are taken. */
type Echo = (message: Uint8Array, inTurn: boolean, count: number) => Promise<number>

const ours = async (run: Run): Promise<Echo> => {
  const sockets = await run(AsyncSocket)
  const listener = await run(sockets.listen({ host: HOST, port: 0 }))
  const echo = (socket: OurSocket) =>
    Effect.forever(Effect.flatMap(socket.receive, (chunk) => Effect.zipRight(socket.send(chunk), chunk.release)))
  await run(Effect.forkScoped(listener.serve((socket) => Effect.ignore(echo(socket)))))
  const socket = await run(sockets.connect(listener.address))
  return (message, inTurn, count) => {
    const read = Effect.gen(function* () {
      let got = 0
      while (got < message.length * count) {
        if (inTurn && got % message.length === 0) yield* socket.send(message)
        const chunk = yield* socket.receive
        got += chunk.size
        yield* chunk.release
      }
      return got
    })
    const write = Effect.gen(function* () {
      for (let left = inTurn ? 0 : count; left > 0; left--) yield* socket.send(message)
    })
    return run(Effect.zipWith(write, read, (_, got) => got, { concurrent: true }))
  }
}

const platform = async (run: Run): Promise<Echo> => {
  const server = await run(NodeSocketServer.make({ host: HOST, port: 0, noDelay: true }))
  await run(Effect.forkScoped(server.run(echoAll)))
  const socket = await run(
    NodeSocket.makeNet({ host: HOST, port: (server.address as { port: number }).port, noDelay: true })
  )
  const write = await run(writerOf(socket))
  let onData: (size: number) => Effect.Effect<void, unknown> | undefined
  await run(Effect.forkScoped(readAll(socket, (data) => onData(data.length))))
  return (message, inTurn, count) =>
    new Promise((resolve, reject) => {
      let got = 0
      onData = (size) => {
        got += size
        if (got >= message.length * count) resolve(got)
        else if (inTurn && got % message.length === 0) return write(message)
        return undefined
      }
      const writes = Effect.gen(function* () {
        for (let left = inTurn ? 1 : count; left > 0; left--) yield* write(message)
      })
      run(writes).catch(reject)
    })
}

const bare = async (run: Run): Promise<Echo> => {
  const server = net.createServer({ noDelay: true }, (peer) => peer.pipe(peer)).listen(0, HOST)
  await once(server, "listening")
  const socket = net.connect({ host: HOST, port: (server.address() as net.AddressInfo).port, noDelay: true })
  await run(Effect.addFinalizer(() => Effect.sync(() => [socket.end(), server.close()])))
  return async (message, inTurn, count) => {
    const back = new Promise<number>((resolve) => {
      let got = 0
      socket.removeAllListeners("data").on("data", ({ length }) => {
        got += length
        if (got >= message.length * count) resolve(got)
        else if (inTurn && got % message.length === 0) socket.write(message)
      })
    })
    for (let left = inTurn ? 1 : count; left > 0; left--) if (!socket.write(message)) await once(socket, "drain")
    return back
  }
}

export const sockets = (): AsyncGenerator<Row> =>
  withServices(async function* (run) {
    const echoes = {
      "effect-pal": await ours(run),
      [SOCKET_NAME]: await platform(run),
      "node:net": await bare(run)
    }
    for (const [work, size, inTurn] of [
      ["echo of 64 KiB messages", 65_536, false],
      ["round trips of 64 bytes", 64, true]
    ] as const) {
      const message = new Uint8Array(size).fill(1)
      const [own, ...peers] = Object.entries(echoes).map(
        ([name, echo]): Contender => ({
          name,
          run: async (count) => check(await echo(message, inTurn, count), size * count)
        })
      )
      for (const peer of peers) yield await compare(work, own, [peer])
    }
  })
