/** Tasks that are given, and give, things that move. */
import { MessageChannel, type MessagePort } from "node:worker_threads"
import * as Task from "@effect-pal/core/Task"

const url = import.meta.url
let lastSent: Uint8Array | undefined

export const increments: Task.Task<Uint8Array, Uint8Array> = Task.make(url, "increments", (bytes: Uint8Array) => {
  lastSent = bytes.fill(bytes[0] + 1)
  return Task.transfer(bytes, [bytes.buffer])
})

export const sizeOfLastSent: Task.Task<void, number | undefined> = Task.make(
  url,
  "sizeOfLastSent",
  () => lastSent?.length
)

/** Too slow to share a batch with the next input. */
export const slowSize: Task.Task<Uint8Array, number> = Task.make(url, "slowSize", (bytes: Uint8Array, context) => {
  if (bytes[0] === 1) context.sleep(6)
  return bytes.length
})

/** Greets on the port that it is given, and on one that it gives. */
export const greets: Task.Task<{ port: MessagePort }, MessagePort> = Task.make(
  url,
  "greets",
  ({ port }: { port: MessagePort }) => {
    const { port1, port2 } = new MessageChannel()
    port.postMessage("down")
    port1.postMessage("up")
    return Task.transfer(port2, [port2])
  }
)
