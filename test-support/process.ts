// Runs programs as a user would, for the tests of what only a whole process shows.
import { spawn } from "node:child_process"
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { onTestFinished } from "vitest"
import { forInstalled, installed, root } from "#twin/installed.js"

export { forInstalled, root }

/** A folder with these files, removed after the test. A concurrent test passes its own `onTestFinished` as `atEnd`. */
export const folderWith = (files = {}, atEnd = onTestFinished) => {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-test-"))
  atEnd(() => rmSync(folder, { recursive: true, force: true }))
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), contents)
  }
  return folder
}

/**
 * A project outside the checkout that has effect-pal installed, and of the development tools only those named.
 * Its programs are written with Effect 3's names, like the test.
 */
export const projectWith = (files, tools = [], atEnd = onTestFinished) => {
  const translated = Object.entries(files).map(([name, text]) => [
    name,
    /\.[cm]?[jt]s$/.test(name) ? forInstalled(text) : text
  ])
  const folder = folderWith({ "package.json": '{ "type": "module" }', ...Object.fromEntries(translated) }, atEnd)
  mkdirSync(join(folder, "node_modules"), { recursive: true })
  for (const [name, path] of Object.entries(installed)) symlinkSync(path, join(folder, "node_modules", name))
  for (const name of tools) symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name))
  return folder
}

/** `ended` gives the exit code and the output. The process is killed if the test ends first. */
export const start = (command, args, options = {}, atEnd = onTestFinished) => {
  const child = spawn(command, args, options)
  atEnd(() => void child.kill("SIGKILL"))
  const output = { stdout: "", stderr: "" }
  for (const stream of ["stdout", "stderr"]) {
    child[stream].on("data", (data) => {
      output[stream] += data
    })
  }
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject)
    child.on("close", (code) => resolve({ code, ...output }))
  })
  return { child, output, ended }
}

export const node = (cwd, ...args) => start(process.execPath, args, { cwd }).ended
