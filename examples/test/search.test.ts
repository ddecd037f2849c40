import { execFile } from "node:child_process"
import { rmSync, writeFileSync } from "node:fs"
import { open } from "node:fs/promises"
import { join } from "node:path"
import { promisify } from "node:util"
import { expect, it, vi } from "vitest"
import { isExhaustive } from "../../test-support/exhaustive.js"
import { folderWith, start } from "../../test-support/process.js"
import { Indexer } from "../dist/search/Indexer.js"
import { rank } from "../dist/search/ranking.js"

const MAIN = new URL("../dist/search/main.js", import.meta.url).pathname
const PATIENT = { timeout: 30_000, interval: 10 }

const linesOf = (...documents) => documents.map((document) => `${JSON.stringify(document)}\n`).join("")
const edition = (n) => linesOf({ id: `v${n}`, title: "The lamp" }, { id: "__proto__", title: "constructor 東京" })

const indexOf = (text) => {
  const indexer = new Indexer()
  const documents = new Map(indexer.read(Buffer.from(text)))
  const postings = new Map(Array.from(indexer.postings(), ([word, list]) => [word, list.slice()]))
  return { documents, ids: new Map(indexer.ids()), postings }
}

const SHOP = linesOf(
  { id: 1, title: "Lamp", body: "A red one" },
  { id: "b", title: "Red lamp", body: "red, red", tags: ["Café"] },
  { id: "c", title: "Red rug", body: null }
)

it.each([
  ["red LAMP", ["b", 1]],
  ["the red", ["b", "c", 1]],
  ["cafe\u0301", ["b"]],
  ["red chair", []],
  ["the", []],
  ["", []]
])("ranks %j", (query, ids) => {
  const { hits, total } = rank(indexOf(SHOP), query, new Set(["the"]))
  expect([total, hits.map(({ id }) => id)]).toEqual([ids.length, ids])
})

it("counts all matches, and gives the best ten", () => {
  const documents = Array.from({ length: 40 }, (_, id) => ({ id, title: id < 31 ? "" : "lamp", body: "lamp" }))
  const { hits, total } = rank(indexOf(linesOf(...documents)), "lamp", new Set())
  expect([total, hits.map(({ id }) => id)]).toEqual([40, [31, 32, 33, 34, 35, 36, 37, 38, 39, 0]])
})

it("reads a file with a byte-order mark, CRLF, blank lines and no last newline as a clean one", () => {
  expect(indexOf(`\ufeff${SHOP.trimEnd().replaceAll("\n", "\r\n \r\n")}`)).toEqual(indexOf(SHOP))
})

it.each([
  ['{"id": "d"', "line 5: each line must be one JSON object"],
  ["null", 'line 5: "id" must be'],
  ['{"id": 9007199254740993, "title": ""}', 'line 5: "id" must be'],
  ['{"id": "d"}', 'line 5: "title" must be'],
  ['{"id": "d", "title": "", "body": 1}', 'line 5: "body" must be'],
  ['{"id": "d", "title": "", "tags": "a"}', 'line 5: "tags" must be'],
  ['{"id": "1", "title": ""}', 'line 5: an earlier line has the id "1"'],
  ['{"id": "d", "title": "Café"}', /^line 5: .*utf-8/]
])("names the line and the fault of %s in Latin-1", (line, message) => {
  expect(() => indexOf(Buffer.concat([Buffer.from(`${SHOP}\n`), Buffer.from(line, "latin1")]))).toThrow(message)
})

const run = (files, ...args) => {
  const cwd = folderWith({ "stop.txt": "", ...files })
  const options = { cwd, env: { ...process.env, STOP_WORDS: "stop.txt" } }
  const program = start(
    process.execPath,
    [MAIN, "docs.jsonl", "--port=0", "--threads=2", "--samples=3", ...args],
    options
  )
  return { ...program, pathOf: (name) => join(cwd, name) }
}

const launch = async (files, ...args) => {
  const { child, ended, output, pathOf } = run(files, ...args)
  const [url] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(output.stdout), PATIENT)
  const get = async (path) => {
    const response = await fetch(url + path)
    return response.ok ? response.json() : response.status
  }
  const idsFor = async (query) => (await get(`/search?q=${encodeURIComponent(query)}`)).hits.map(({ id }) => id)
  const outcomes = () => output.stdout.match(/(Reloaded the|Kept the old) .*/g) ?? []
  /** Each reload logs two lines. */
  const reloaded = (count) => vi.waitUntil(() => outcomes().length >= 2 * count, PATIENT)
  /** Gives the next reload's lines. */
  const hangUp = async () => {
    const count = outcomes().length / 2
    child.kill("SIGHUP")
    await reloaded(count + 1)
    return outcomes().slice(2 * count)
  }
  return { child, ended, get, hangUp, idsFor, outcomes, pathOf, reloaded }
}

/** Puts a new named pipe at the path. Opening that to write waits for the server, which then waits for the writer. */
const placePipe = async (path) => {
  rmSync(path)
  await promisify(execFile)("mkfifo", [path])
}

const RELOADED = ["Reloaded the stop words", "Reloaded the index"]

it("answers every request through its reloads, loses no SIGHUP, and keeps its index if the new file is broken", async () => {
  const { child, ended, get, idsFor, outcomes, pathOf, reloaded } = await launch(
    { "docs.jsonl": edition(1) },
    "--threads=1"
  )
  expect(await Promise.all(["constructor", "東京", "__proto__", ""].map(idsFor))).toEqual([
    ["__proto__"],
    ["__proto__"],
    [],
    []
  ])
  expect(await get("/document?id=__proto__")).toEqual({ id: "__proto__", title: "constructor 東京" })
  expect(await get("/document?id=constructor")).toBe(404)

  await placePipe(pathOf("stop.txt"))
  child.kill("SIGHUP")
  const firstGate = await open(pathOf("stop.txt"), "w")
  await placePipe(pathOf("stop.txt"))
  child.kill("SIGHUP")
  writeFileSync(pathOf("docs.jsonl"), edition(2))
  expect([await idsFor("lamp"), outcomes()]).toEqual([["v1"], []])

  const nextAnswer = async () => {
    for (;;) {
      const ids = await idsFor("lamp")
      if (ids[0] !== "v1") return ids
    }
  }
  expect(await Promise.all([nextAnswer(), firstGate.close()])).toEqual([["v2"], undefined])

  const secondGate = await open(pathOf("stop.txt"), "w")
  writeFileSync(pathOf("docs.jsonl"), `${edition(3)}{"id": "x"}`)
  await secondGate.writeFile("\ufeffany\r\nsome")
  await secondGate.close()
  await reloaded(2)
  const kept = 'Kept the old index. docs.jsonl, line 3: "title" must be a string'
  expect([outcomes(), await idsFor("any lamp")]).toEqual([[...RELOADED, RELOADED[0], kept], ["v2"]])
  expect(await get("/stats")).toMatchObject({ documents: 2, threads: [{ stopWords: 2, searches: 1 }] })

  child.kill("SIGTERM")
  expect((await ended).stderr).toBe("")
})

it.runIf(isExhaustive)(
  "gives each of many clients whole answers, which never go back, through many reloads",
  async () => {
    const { hangUp, idsFor, pathOf } = await launch({ "docs.jsonl": edition(0) })
    let isOver = false
    const client = async () => {
      const editions = []
      while (!isOver) editions.push(Number((await idsFor("lamp"))[0].slice(1)))
      return editions
    }
    const reload = async () => {
      for (let n = 1; n <= 5; n++) {
        writeFileSync(pathOf("docs.jsonl"), edition(n))
        expect([await hangUp(), await idsFor("lamp")]).toEqual([RELOADED, [`v${n}`]])
      }
      isOver = true
    }
    const [, ...clients] = await Promise.all([reload(), ...Array.from({ length: 8 }, client)])
    for (const editions of clients) expect(editions).toEqual(editions.toSorted())
  }
)

it.runIf(isExhaustive)("makes a catalog, and keeps it and its stop words when the files have gone", async () => {
  const { get, hangUp, idsFor, pathOf } = await launch({ "stop.txt": "any" }, "--generate=1500")
  const before = await idsFor("any red lamp")
  for (const name of ["docs.jsonl", "stop.txt"]) rmSync(pathOf(name))
  expect(await hangUp()).toEqual([
    expect.stringMatching(/^Kept the old stop words.*ENOENT.*stop\.txt/),
    expect.stringMatching(/^Kept the old index.*docs\.jsonl/)
  ])
  expect([before.length, await idsFor("any red lamp")]).toEqual([10, before])
  expect(await get("/stats")).toMatchObject({ documents: 1500, threads: [{ stopWords: 1 }, { stopWords: 1 }] })
})

it.runIf(isExhaustive)("ends on a SIGTERM that comes during a reload", async () => {
  const { child, ended, outcomes, pathOf } = await launch({}, "--generate=100000")
  writeFileSync(pathOf("stop.txt"), "any")
  child.kill("SIGHUP")
  await vi.waitUntil(() => outcomes().length > 0, PATIENT)
  child.kill("SIGTERM")
  expect([(await ended).stderr, outcomes()]).toEqual(["", [RELOADED[0]]])
})

it.runIf(isExhaustive)("does not listen if its first file is empty", async () => {
  const { code, stdout } = await run({ "docs.jsonl": "\n" }).ended
  expect([code, stdout]).toEqual([1, expect.stringMatching(/^(?!.*Listening).*docs\.jsonl has no documents/s)])
})
