// Whole INI files, as editors save them and people retype them. Each gives the clean values, or an error with the cause.
import { Ini } from "@effect-pal/core"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"

/** Each file, with the values that its writer meant. */
const FILES = {
  "a service's file": [
    `; Order service
name = orders

[server]
host = 0.0.0.0
base_url = https://shop.example.com/api?v=2
max_body = 4294967297

# The primary is in Zürich.
[database]
password = "s3;cr3t #1"
sender = Zoë Müller <zoe@example.com>
`,
    {
      "": { name: "orders" },
      server: { host: "0.0.0.0", base_url: "https://shop.example.com/api?v=2", max_body: 4294967297 },
      database: { password: "s3;cr3t #1", sender: "Zoë Müller <zoe@example.com>" }
    }
  ],
  "a desktop program's file": [
    `[Général]
Owner=Jiří Dvořák
LastRun=15.03.2024

[Window]
Left=-8
Background=#1e1e1e
Flags=0x1F

[Recent Files]
File1=\\\\nas\\share\\報告書 2024.docx
SearchPath=C:\\bin;D:\\tools\\
`,
    {
      Général: { Owner: "Jiří Dvořák", LastRun: "15.03.2024" },
      Window: { Left: -8, Background: "#1e1e1e", Flags: 31 },
      "Recent Files": { File1: "\\\\nas\\share\\報告書 2024.docx", SearchPath: "C:\\bin;D:\\tools\\" }
    }
  ],
  "a tool's file": [
    `[mysqld]
skip-networking
key_buffer_size = 16M

[options]
python_requires = >=3.9
install_requires =
    requests>=2.31
    click==8.1.7
max-line-length = 100
`,
    {
      mysqld: { "skip-networking": "", key_buffer_size: "16M" },
      options: { python_requires: ">=3.9", install_requires: "requests>=2.31\nclick==8.1.7", "max-line-length": 100 }
    }
  ]
}

/** A line with a key, a delimiter and a value. */
const ENTRY = /^([\w-]+)( ?= ?)(.+)$/gm
const HEADER = /^\[(.*)]$/gm

const HARMLESS = {
  "no change": (text) => text,
  "CRLF line ends": (text) => text.replaceAll("\n", "\r\n"),
  "CR line ends": (text) => text.replaceAll("\n", "\r"),
  "mixed line ends": (text) => text.replaceAll("]\n", "]\r\n"),
  "no last line end": (text) => text.trimEnd(),
  "blank lines and a Ctrl-Z at the end": (text) => `${text}\n\n\x1a`,
  "lines of spaces": (text) => text.replaceAll("\n\n", "\n \t\n"),
  "spaces at the ends of lines": (text) => text.replaceAll("\n", " \t\n"),
  "every line indented": (text) => text.replace(/^/gm, "\t"),
  "no-break spaces around each =": (text) => text.replace(ENTRY, "$1\u00a0=\u00a0$3\u00a0"),
  "colons for =": (text) => text.replace(ENTRY, "$1: $3"),
  "keys in capitals": (text) => text.replace(/^[\w-]+/gm, (key) => key.toUpperCase()),
  "sections in capitals, with spaces": (text) => text.replace(HEADER, (_, name) => `[ ${name.toUpperCase()} ]`),
  "the accents of sections apart": (text) => text.replace(HEADER, (header) => header.normalize("NFD")),
  "values in quotes": (text) => text.replace(/^([\w-]+ ?= ?)([^"\s].*)$/gm, '$1"$2"'),
  "a ; comment after each line": (text) => text.replace(/(?<=.)$/gm, " ; it's as agreed"),
  "a # comment after each header": (text) => text.replace(HEADER, "$& # see the wiki"),
  "old values left as comments": (text) => text.replace(ENTRY, "#$1=old\n;$1=older\n$&"),
  "each header repeated": (text) => text.replace(HEADER, "$&\n$&"),
  "each line pasted twice": (text) => text.replace(ENTRY, "$&\n$&"),
  "a byte-order mark": (text) => `\ufeff${text}`,
  "the marks of joined files": (text) => text.replace(HEADER, "\ufeff$&"),
  "UTF-16 and its mark": (text) => Buffer.from(`\ufeff${text}`, "utf16le")
}

const UNCLEAR = {
  "a # comment after each value": [(text) => text.replace(ENTRY, "$& # as agreed"), /has " # "/],
  "a second value for each key": [(text) => text.replace(ENTRY, "$&\n$1=2"), /differs from that on line \d+/],
  "a quote left open": [(text) => text.replace(ENTRY, '$1$2"$3'), /quote that is not closed/],
  "a space for each =": [(text) => text.replace(ENTRY, "$1 $3"), /has no "="/],
  "a title above it": [(text) => `Settings of March 2024\n${text}`, /line 1 .*has no "="/],
  "a header left open": [(text) => text.replace("]", ""), /no closing "]"/],
  "the remains of a merge": [(text) => `${text}<<<<<<< HEAD\n`, /has no "="/],
  "a value in Windows-1252": [(text) => Buffer.from(`city=Köln\n${text}`, "latin1"), /line 1 .*option `encoding`/],
  "UTF-16 and no mark": [(text) => Buffer.from(text, "utf16le"), /line 1 .*option `encoding`/]
}

const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]))

describe.each(Object.entries(FILES))("%s", (_, [text, meant]) => {
  const read = (contents) => {
    const document = Effect.runSync(Ini.parse(Buffer.from(contents)))
    const values = mapValues(meant, (keys, section) =>
      mapValues(keys, (value, key) =>
        typeof value === "number" ? document.getInt(section, key) : document.getString(section, key, "missing")
      )
    )
    return { values, keyCounts: document.sections.map((section) => document.keys(section).length) }
  }

  it.each(Object.entries(HARMLESS))("with %s gives the clean values", (_, change) => {
    const keyCounts = Object.values(meant).map((keys) => Object.keys(keys).length)
    expect(read(change(text))).toEqual({ values: meant, keyCounts })
  })

  it.each(Object.entries(UNCLEAR))("with %s is an error that names the cause", (_, [change, cause]) => {
    expect(() => read(change(text))).toThrow(cause)
  })
})
