/**
 * A child process's tether is a small thread, since its first one may be in a native call for ever. The parent sends it
 * words, and each is answered with one:
 *
 *   a job's id    it is posted to the first thread, and counted
 *   ~serial       the last serial becomes that, and the answer is what it was
 *
 * The system closes the parent's end however the parent dies. The thread then kills the process and its group.
 */
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads"
import { Fd } from "./childLaunch.js"

const SERIAL = 0
const CANCELS = 1

/** What to kill to end this process: its group, or on Windows itself, whose job object then ends what it has started. */
export const OWN_GROUP: number = process.platform === "win32" ? process.pid : -process.pid

/** As text, so that a bundle needs no file for it, and no bundler rewrites it. */
const SOURCE = `
const { port, words } = require("node:worker_threads").workerData
const die = () => process.kill(${OWN_GROUP}, "SIGKILL")
const socket = new (require("node:net").Socket)({ fd: ${Fd.Tether} }).on("end", die).on("error", die)
socket.on("readable", () => {
  for (let bytes = socket.read(4); bytes?.length === 4; bytes = socket.read(4)) {
    const word = bytes.readInt32LE()
    if (word < 0) {
      bytes.writeInt32LE(Atomics.exchange(words, ${SERIAL}, ~word))
    } else {
      port.postMessage(word)
      Atomics.add(words, ${CANCELS}, 1)
      Atomics.notify(words, ${CANCELS})
    }
    socket.write(bytes)
  }
})`

/** As the first thread sees it. */
export class Tether {
  private readonly words = new Int32Array(new SharedArrayBuffer(8))
  private readonly port: MessagePort
  private readonly cancelled: Array<number> = []
  private received = 0

  /** Throws if the thread cannot be made. It starts beside the first job, which does not wait for it. */
  constructor() {
    const { port1, port2 } = new MessageChannel()
    this.port = port1
    const workerData = { port: port2, words: this.words }
    // It needs none of the program's preloads or streams.
    const alone = { env: {}, execArgv: [], stdout: true, stderr: true }
    new Worker(SOURCE, { ...alone, eval: true, workerData, transferList: [port2] }).unref()
  }

  get lastSerial(): number {
    return Atomics.load(this.words, SERIAL)
  }

  advance(from: number, to: number): boolean {
    return Atomics.compareExchange(this.words, SERIAL, from, to) === from
  }

  onCancelled(listener: () => void): void {
    this.port.on("message", (job: number) => {
      this.note(job)
      listener()
    })
  }

  takeCancelled(): number | undefined {
    if (Atomics.load(this.words, CANCELS) !== this.received) {
      const next = receiveMessageOnPort(this.port)
      if (next !== undefined) this.note(next.message)
    }
    return this.cancelled.length === 0 ? undefined : this.cancelled.shift()
  }

  block(millis: number): void {
    Atomics.wait(this.words, CANCELS, this.received, millis)
  }

  private note(job: number): void {
    this.received = (this.received + 1) | 0
    this.cancelled.push(job)
  }
}
