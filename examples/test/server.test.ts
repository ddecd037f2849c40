import argon2 from "argon2"
import { expect, it, vi } from "vitest"
import { start } from "../../test-support/process.js"

const MAIN = new URL("../dist/server/main.js", import.meta.url).pathname
const HOUR = "3600000"
/** A time cost at which a hash outlasts the test. */
const ENDLESS = "100000"
const PATIENT = { timeout: 30_000 }

const launch = async (...args) => {
  const { child, ended, output } = start(process.execPath, [MAIN, "0", ...args])
  const [url] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(output.stdout), PATIENT)
  const hash = (body, signal?) => fetch(`${url}/hash`, { method: "POST", body, signal })
  const metric = async (name) => {
    const text = await (await fetch(`${url}/metrics`)).text()
    return Number(new RegExp(`^pal_pool_${name}\\{pool="hashing"\\} (\\d+)$`, "m").exec(text)?.[1])
  }
  const reaches = (name, value) => vi.waitUntil(async () => (await metric(name)) === value, { ...PATIENT, interval: 5 })
  return { child, ended, hash, metric, reaches }
}

it("hashes, counts that, and on SIGTERM answers what it has taken", async () => {
  const { child, ended, hash, metric } = await launch("2", HOUR)
  const verify = async (response, password) => argon2.verify((await response.text()).trim(), password)
  expect([await verify(await hash("sécret"), "sécret"), await metric("run_millis_count")]).toEqual([true, 1])

  const responses = Array.from({ length: 6 }, (_, n) => hash(`password ${n}`))
  const taken = async () => (await metric("queue_depth")) + (await metric("wait_millis_count"))
  await vi.waitUntil(async () => (await taken()) >= 7, { ...PATIENT, interval: 1 })
  child.kill("SIGTERM")
  for (const [n, response] of (await Promise.all(responses)).entries())
    expect(await verify(response, `password ${n}`)).toBe(true)
  expect((await ended).stderr).toBe("")
})

it("answers 504 at its timeout, though the hash runs on", async () => {
  const { hash } = await launch(ENDLESS, "300")
  expect((await hash("a")).status).toBe(504)
})

it("answers 503 when its queue is full, and takes the tasks of clients that leave out of it", async () => {
  const { hash, reaches } = await launch(ENDLESS, HOUR)
  const leaving = new AbortController()
  const crowd = Array.from({ length: 2 + 64 + 1 }, () => hash("a", leaving.signal))
  expect((await Promise.race(crowd)).status).toBe(503)
  await reaches("queue_depth", 64)

  leaving.abort()
  expect((await Promise.allSettled(crowd)).filter(({ status }) => status === "rejected")).toHaveLength(66)
  await reaches("queue_depth", 0)
})
