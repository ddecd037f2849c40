/** Whole processes: the time to a first result, the gzip and totals examples, and the memory that views take. */
import { execFileSync } from "node:child_process"
import { appendFileSync, readFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { check, interleave, median, type Row, rank } from "./measure.js"
import { isInstalled, scratchFolder } from "./scratch.js"

const here = dirname(fileURLToPath(import.meta.url))
const execute = (command: string, ...args: Array<string>) =>
  execFileSync(command, args, { cwd: here, encoding: "utf8" })

export async function* start(): AsyncGenerator<Row> {
  const startsPerSecond = (program: string) => async () => {
    const millis = Number(execute(process.execPath, `start/${program}.js`))
    check(Number.isNaN(millis), false)
    return 1000 / millis
  }
  for (const [imports, words] of [
    ["roots", "package roots"],
    ["modules", "single modules"]
  ]) {
    const rates = await interleave(21, [startsPerSecond(imports), startsPerSecond(`piscina-${imports}`)])
    const row = rank(`start to first result, importing ${words}`, ["Effect and Piscina"], rates)
    yield { ...row, unit: "ms", ours: 1000 / row.ours, theirs: 1000 / row.theirs }
  }
}

const REPORT_PEAK = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))"

export async function* gzip(): AsyncGenerator<Row> {
  const folder = scratchFolder()
  const [small, large, output] = ["small", "large", "output.gz"].map((name) => join(folder, name))
  // Machine code and tables, which compress to about a third.
  const sample = readFileSync(process.execPath)
  for (const [path, size] of [
    [small, Math.round(2 ** 30 / 10)],
    [large, 2 ** 30]
  ] as const) {
    for (let left = size; left > 0; left -= sample.length) appendFileSync(path, sample.subarray(0, left))
  }
  const peaks = new Map<string, Array<number>>([
    [small, []],
    [large, []]
  ])
  const compress = (input: string) => {
    const lines = execute(process.execPath, "--import", REPORT_PEAK, "../../examples/dist/gzip/main.js", input, output)
    peaks.get(input)!.push(Number(lines.trim().split("\n").at(-1)) / 1024)
  }
  const timed = (work: () => unknown) => async () => {
    const before = performance.now()
    work()
    const mebibytesPerSecond = 1024 / ((performance.now() - before) / 1000)
    execute("sh", "-c", 'gzip -dc "$1" | cmp - "$2"', "sh", output, large)
    return mebibytesPerSecond
  }
  if (isInstalled("pigz")) {
    const pigz = () => execute("sh", "-c", 'pigz -p 2 -c "$1" > "$2"', "sh", large, output)
    yield {
      ...rank(
        "the gzip example on 1 GiB",
        ["pigz -p 2"],
        await interleave(3, [timed(() => compress(large)), timed(pigz)])
      ),
      unit: "MiB/s"
    }
  } else {
    compress(large)
  }
  for (let round = 0; round < 3; round++) compress(small)
  yield {
    work: "its peak memory",
    unit: "MiB",
    ours: median(peaks.get(large)!),
    peer: "itself, on a tenth of the input",
    theirs: median(peaks.get(small)!)
  }
}

/** Prints what a function of the totals example gives, as JSON. */
const totalsProgram = (module: string, call: string): string => `
  import * as example from "../../examples/dist/totals/${module}.js"
  const run = async (effect) => {
    const [Effect, BestPal] = await Promise.all([
      import("${import.meta.resolve("effect/Effect")}"),
      import("${import.meta.resolve("@effect-pal/native/BestPal")}")
    ])
    return Effect.runPromise(Effect.provide(effect, BestPal.layer()))
  }
  const [, path] = process.argv
  const sorted = (totals) => [...totals].sort()
  console.log(JSON.stringify(${call}))`

export async function* totals(): AsyncGenerator<Row> {
  const path = join(scratchFolder(), "sales.csv")
  const runExample = (module: string, call: string) =>
    execute(process.execPath, "--input-type=module", "-e", totalsProgram(module, call), path)
  const sizeMiB = Number(runExample("generate", "await run(example.generate(path, 1024))")) / 2 ** 20

  const answers = new Set<string>()
  const timed = (module: string, call: string) => async () => {
    const before = performance.now()
    answers.add(runExample(module, `sorted(await ${call})`))
    return sizeMiB / ((performance.now() - before) / 1000)
  }
  const rates = await interleave(3, [
    timed("totals", "run(example.sumFile(path))"),
    timed("verify", "example.sumWithReadline(path)")
  ])
  check(answers.size, 1)
  yield { ...rank("the totals example on 1 GiB", ["readline"], rates), unit: "MiB/s" }
}

export async function* views(): AsyncGenerator<Row> {
  const path = join(scratchFolder(), "data")
  appendFileSync(path, Buffer.alloc(256 << 20, 1))
  const peakMiB = (...args: Array<string>) => Number(execute(process.execPath, "touch-views.js", path, ...args)) / 1024

  for (const [work, ...args] of [
    ["on the main thread", "main", "256", "1"],
    ["in tasks", "pool", "256", "1"],
    ["in tasks, 1 MiB chunks", "pool", "1024", "1"],
    ["in 3 tasks each, 1 MiB chunks", "pool", "1024", "3"],
    ["in tasks, 8 MiB chunks", "pool", "8192", "1"]
  ]) {
    const measurements = ["bytes", "unsafeBytes"].map((view) => async () => peakMiB(view, ...args))
    const [ours, theirs] = (await interleave(3, measurements)).map((peaks) => Math.max(...peaks))
    yield { work: `peak for bytes of 4 GiB, ${work}`, unit: "MiB", ours, peer: "itself, with unsafeBytes", theirs }
  }
}
