// Keeps requests in flight until something ends it: `node busy.mjs PATH queue|threads ENDING`, or as a worker.
import { openSync } from "node:fs"
import { parentPort, Worker, workerData } from "node:worker_threads"
import { addon, MIB, openChannel, READ, SYNC, shared, WRITE } from "./raw.mjs"

const [path, driver, ending] = workerData ?? process.argv.slice(2)

if (ending === "exit-with-worker") {
  new Worker(new URL(import.meta.url), { workerData: [path, driver] }).once("message", () => process.exit(7))
} else {
  const fd = openSync(path, "r+")
  const { channel, perform } = openChannel(driver === "queue")
  channel.adopt(fd, true, false, false)
  let completed = 0
  const repeat = async (kind, ...arrays) => {
    for (;;) {
      const result = await perform(kind, fd, 0, ...arrays)
      if (result < 0) throw new Error(`A request failed with ${result}`)
      addon.detachFile(addon.mapFile(fd, 0, 4096).token)
      if (++completed !== 20) continue
      if (ending === "exit") process.exit(7)
      if (ending === "throw") throw new Error("planted")
      parentPort.postMessage("busy")
    }
  }
  repeat(SYNC)
  for (let index = 0; index < 8; index++) {
    for (const kind of [READ, WRITE]) repeat(kind, index % 2 === 0 ? shared(MIB) : new Uint8Array(MIB))
  }
}
