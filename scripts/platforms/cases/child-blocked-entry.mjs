// As a bundle does whose tasks never finish loading.
import "@effect-pal/node/NodeWorker"
import { writeSync } from "node:fs"

writeSync(1, `[${process.pid}]\n`)
Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300_000)
