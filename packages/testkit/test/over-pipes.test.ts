// The pool's conformance cases, with simulated processes in place of threads, and then with both in one pool.
// The cases force their orders with gates in shared memory, so the code is bundled with a hole that lets those through.
import { readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { build } from "esbuild"
import { describe, expect } from "vitest"
import { compiledCore } from "../../../test-support/compiledCore.js"
import { testEach } from "../../../test-support/conformance.js"
import { isExhaustive } from "../../../test-support/exhaustive.js"

const PATCHES = {
  "MemoryWriter.js": [["isShared && sender.isRemote", "false"]],
  "InstanceWriter.js": [
    [
      "if (this.encoder.sender.isRemote) {",
      "if (this.encoder.sender.isRemote && !(value instanceof SharedArrayBuffer)) {"
    ]
  ],
  "pipeFrames.js": [
    ["!value.resizable", "!value.resizable && value instanceof ArrayBuffer"],
    ['process.getBuiltinModule("node:v8")', "byReference"]
  ],
  "Mixed.js": [["task.isolation : target.kind", "isolationOf(task) : target.kind"]]
}

const patched = {
  name: "patched",
  setup: ({ onLoad }) =>
    onLoad({ filter: new RegExp(`/(${Object.keys(PATCHES).join("|")})$`) }, ({ path }) => {
      let contents = readFileSync(path, "utf8")
      for (const [from, to] of PATCHES[path.split("/").at(-1)]) {
        expect(contents).toContain(from)
        contents = contents.replaceAll(from, to)
      }
      return { contents }
    })
}

const { outputFiles } = await build({
  stdin: {
    contents: 'export * from "@effect-pal/testkit/Conformance"; export * from "@effect-pal/testkit/TestPal"',
    resolveDir: import.meta.dirname
  },
  keepNames: true,
  plugins: [compiledCore, patched],
  external: ["effect", "@effect/platform"],
  define: { "import.meta.url": '"file:///tasks.js"' },
  ...{ bundle: true, platform: "node", write: false, logLevel: "error" }
})

const sent = []
const byReference = {
  Serializer: class {
    writeHeader() {}
    writeValue = (value) => sent.push(value)
    releaseBuffer = () => Buffer.from(String(sent.length - 1))
  },
  Deserializer: class {
    constructor(bytes) {
      this.readValue = () => sent[Number(Buffer.from(bytes))]
    }
    readHeader() {}
  }
}

const require = createRequire(import.meta.url)
const load = (isolationOf) => {
  const module = { exports: {} }
  new Function("module", "require", "byReference", "isolationOf", outputFiles[0].text)(
    module,
    require,
    byReference,
    isolationOf
  )
  return module.exports
}

const POOL = isExhaustive
  ? /^(Threadpool|Concurrency|Warm|Broadcast|Reload|Lease|Values|Cancellation|Crashes|Streams|Telemetry):/
  : /^(Threadpool|Concurrency|Warm|Broadcast|Reload|Lease|Cancellation|Streams):/

const run = (isolationOf, options, leftOut) => {
  const { cases, layer } = load(isolationOf)
  const all = cases({ layer: (given) => layer({ ...given, ...options }), realThreads: false })
  testEach(
    require("effect/Effect"),
    all.filter(({ name }) => POOL.test(name) && !leftOut.some((names) => names.test(name)))
  )
}

/** Those that send a lock, a port or a Blob, or that count a task's buffers in the caller's heap. `Processes` has their like. */
const OF_THREADS =
  /a mutex that one call|waits for an event of a closed|only the runtime can clone|a transferred port|releases the results it had|abandoned task is cancelled, and keeps|is killed after the grace period/
/** A key has a state of each kind, and each kind its own workers and its own list of jobs. */
const OF_ONE_KIND = /StateLost|a lost key|a loss|loses nothing|a named pool reports|counts it in one warning/

/** These place a call by the isolation that its task really has. */
const OF_A_CREW = /^(Warm|Broadcast|Reload|Lease):/

describe.each(isExhaustive ? [2, 3] : [1])("seed %i", (seed) => {
  const byName = ({ name }) => (name.length % 2 === 0 ? "thread" : "process")
  describe("in processes", () => run((task) => task.isolation, { seed, isolation: "process" }, [OF_THREADS]))
  if (isExhaustive) describe("in both", () => run(byName, { seed }, [OF_THREADS, OF_ONE_KIND, OF_A_CREW]))
})
