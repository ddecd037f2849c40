// Random programs for AsyncSocket. A step names a listener or a socket by a number, which wraps around those made so far.
import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import { AsyncFile, AsyncSocket } from "@effect-pal/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import type { Dice } from "./Dice.js"
import { invoke, outcome } from "./outcome.js"

/** Loopback addresses of this process alone, so that a port that was given up leads to nobody else's server. */
const HOSTS = [1, 2].map((last) => `127.${1 + ((process.pid >> 8) % 250)}.${process.pid % 256}.${last}`)
const PATHS = ["s", "t", "d/s", "d/../s", "./t", "link", "s/", "d", "x".repeat(200)]
const WRONG_TARGETS = [{}, { port: -1 }, { port: 1.5 }, { port: 65_536 }, { path: "" }, { path: "a\0b" }, null]
/** More than the kernel and a socket's read-ahead hold together. */
const FLOOD = new Uint8Array(64 << 20)

/** Loopback delivers within the call that sends, so Node has seen it all after a few turns of its event loop. */
const settle = Effect.promise(async () => {
  for (let turns = 0; turns < 6; turns++) await nextTurn()
})

const useConnections = (dice: Dice) => {
  const which = () => dice.below(12)
  const data = () => dice.mostly(dice.bytes(3000), [dice.bytes(9), dice.bytes(9)], [], "text")
  return dice.weighted(
    [2, () => ["connect", which()]],
    [2, () => ["accept", which()]],
    [7, () => ["socket", which(), "send", data()]],
    [4, () => ["receive", which()]],
    [1, () => ["receiveAny", [which(), which(), which()]]],
    [5, () => ["socket", which(), dice.pick("end", "end", "close", "reset")]],
    [1, () => dice.pick(["close", which()], ["accept", which()])]
  )
}

const useAddresses = (dice: Dice) => {
  const path = () => dice.pick("s", dice.pick(...PATHS))
  const onFile = () =>
    dice.weighted(
      [3, () => [dice.pick("stat", "readFile", "remove", "asyncFile"), path()]],
      [2, () => [dice.pick("rename", "link", "copy", "copyFile"), path(), path()]],
      [1, () => dice.pick(["makeDirectory", "d"], ["symlink", "s", "link"], ["writeFile", path(), dice.bytes(9)])],
      [1, () => ["chmod", path(), dice.pick(0o777, 0o555, 0o222, 0)]],
      [1, () => ["readDirectory", "."]]
    )
  return dice.weighted(
    [1, () => ["listen", dice.mostly({ host: dice.pick(...HOSTS), port: 0 }, ...WRONG_TARGETS)]],
    [2, () => ["listen", { path: path() }]],
    [2, () => ["listenAgain", dice.below(12), dice.pick(...HOSTS)]],
    [3, () => ["connect", dice.below(12), dice.pick(...HOSTS)]],
    [2, () => ["connectTo", dice.mostly({ path: path() }, ...WRONG_TARGETS)]],
    [2, () => [dice.pick("accept", "close"), dice.below(12)]],
    [5, () => ["file", ...onFile()]]
  )
}

/** Whether a TCP connection past the backlog is reset before `connect` returns, or after, is a race. */
const listening = (dice: Dice) => [
  "listen",
  dice.pick({ host: HOSTS[0], port: 0 }, { path: "s", backlog: dice.mostly(undefined, 1, 2) })
]

export const connectionProgram = (dice: Dice) => [
  listening(dice),
  ["connect", 0],
  ...dice.pick([], [["accept", 0]], [["accept", 0]]),
  ...dice.several(14, () => useConnections(dice))
]

export const addressProgram = (dice: Dice) => [listening(dice), ...dice.several(16, () => useAddresses(dice))]

/** Each way to end a connection while a send waits for a reader. The client is the socket 0, and sends. */
export const stalledPrograms = [{ host: HOSTS[0], port: 0 }, { path: "s" }].flatMap((target) =>
  [0, 1].flatMap((closer) =>
    [["close"], ["reset"], ["end", "close"]].map((calls) => [
      ["listen", target],
      ["connect", 0],
      ["accept", 0],
      ["flood", 0],
      ...calls.map((call) => ["begin", closer, call]),
      ["join"],
      ["readToEnd", 1 - closer],
      ["socket", 1 - closer, "send", Uint8Array.of(1)]
    ])
  )
)

/** Gives "it waits" if the Effect has not ended once all has settled. */
const orWaits = (effect) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(effect)
    yield* settle
    if (fiber.unsafePoll() !== null) return yield* Fiber.join(fiber)
    return yield* Effect.as(Fiber.interrupt(fiber), "it waits")
  })

/** All that a socket has, and why there is no more. It is joined, since where chunks end is left to chance. */
const drain = (socket: AsyncSocket.Socket) =>
  Effect.gen(function* () {
    const chunks: Array<Uint8Array> = []
    const reading = Effect.forever(Effect.map(socket.receive, (chunk) => chunks.push(chunk.toUint8Array())))
    const ending = yield* outcome(() => orWaits(reading))
    return [Buffer.concat(chunks), ending]
  })

/** The same for several sockets at once. */
const drainAny = (sockets: Array<AsyncSocket.Socket>) =>
  Effect.gen(function* () {
    const seen = new Map(sockets.map((socket) => [socket, { bytes: Buffer.of(), ending: undefined }]))
    const open = [...seen.keys()]
    while (open.length > 0) {
      const next = yield* Effect.catchAll(AsyncSocket.receiveAny(open, { timeout: 0 }), Effect.succeed)
      if (next._tag === "TimedOut") break

      const entry = seen.get(open[next.index ?? next[0]])
      if (Array.isArray(next)) {
        entry.bytes = Buffer.concat([entry.bytes, next[1].bytes])
      } else {
        entry.ending = next.message
        open.splice(next.index, 1)
      }
    }
    return [...seen.values()]
  })

/** The OS chooses ports, so each is shown as the order in which it first appears. */
const numberPorts = (results) => {
  const seen = new Map<string, number>()
  const renumber = (port: string) => String(seen.get(port) ?? seen.set(port, seen.size).get(port))
  return JSON.parse(JSON.stringify(results).replace(/(?<="port":|\.\d+:)\d{4,5}/g, renumber))
}

export const playOnNetwork = (folder: string, steps) =>
  Effect.gen(function* () {
    const [service, files, fs] = yield* Effect.all([
      AsyncSocket.AsyncSocket,
      AsyncFile.AsyncFile,
      FileSystem.FileSystem
    ])
    const listeners: Array<AsyncSocket.Listener> = []
    const sockets: Array<AsyncSocket.Socket> = []
    const begun: Array<Fiber.Fiber<unknown>> = []

    const at = (name) => (typeof name === "string" && name !== "" ? `${folder}/${name}` : name)
    const inFolder = (target) => (target?.path === undefined ? target : { ...target, path: at(target.path) })
    const nth = (list, which: number, use) => (list.length === 0 ? Effect.void : use(list[which % list.length]))
    const onHost = ({ address }, host = address.host) => ("path" in address ? address : { ...address, host })
    const keep = (socket: AsyncSocket.Socket) => [sockets.push(socket), socket.localAddress, socket.remoteAddress]
    const listen = (target) => Effect.map(service.listen(target), (made) => [listeners.push(made), made.address])
    const connect = (target) => Effect.map(service.connect(target), keep)

    const begin = (which: number, ...call) =>
      nth(sockets, which, (socket) =>
        Effect.map(Effect.forkScoped(outcome(() => invoke(socket, call))), (fiber) => begun.push(fiber))
      )

    const actions = {
      listen: (target) => listen(inFolder(target)),
      listenAgain: (which, host) => nth(listeners, which, (listener) => listen(onHost(listener, host))),
      connect: (which, host) => nth(listeners, which, (listener) => connect(onHost(listener, host))),
      connectTo: (target) => connect(inFolder(target)),
      accept: (which) => nth(listeners, which, (listener) => orWaits(Effect.map(listener.accept, keep))),
      close: (which) => nth(listeners, which, (listener) => listener.close),
      socket: (which, ...call) => nth(sockets, which, (socket) => invoke(socket, call)),
      begin,
      flood: (which) => begin(which, "send", FLOOD),
      join: () => Effect.forEach(begun, Fiber.join),
      // How many bytes come first depends on the size of the kernel's buffers.
      readToEnd: (which) => nth(sockets, which, (socket) => Stream.runDrain(socket.stream)),
      receive: (which) => nth(sockets, which, drain),
      receiveAny: (all) => nth(sockets, 0, () => drainAny(all.map((which) => sockets[which % sockets.length]))),
      file: (member, ...args) =>
        member === "asyncFile"
          ? Effect.asVoid(Effect.scoped(files.open(at(args[0]))))
          : invoke(fs, [member, ...args.map(at)])
    }

    const results = yield* Effect.forEach(steps, ([action, ...args]) =>
      Effect.tap(
        outcome(() => actions[action](...args)),
        () => settle
      )
    )
    return numberPorts([...results, yield* outcome(() => drainAny(sockets))])
  })
