// The cases that Wine itself cannot run, each with the reason. On Windows proper, none is left out.
const REASONS = {
  "Files: symbolic links are followed by the tests and by replace, and by nothing that removes or walks":
    "Wine 8 reports success for CreateSymbolicLink and makes nothing.",
  "Files: find gives a match's kind, size, attributes and times":
    "Under Wine 8 an access time that was set reads back as the present.",
  "AsyncSocket: a local socket's path is taken while it listens":
    "Wine 8 lets a second server take a pipe's name, with plain node:net too.",
  "AsyncSocket: a reset is seen right behind the last bytes, and behind an end that waits":
    "Under Wine 8, plain node:net too sees a reset as an orderly end unless a read is waiting for it.",
  "AsyncSocket: connections past the backlog, and those never accepted, are reset":
    "Under Wine 8, plain node:net too sees a reset as an orderly end unless a read is waiting for it.",
  "AsyncSocket: as Effect's Socket, it finishes its writes after the peer's half close":
    "Wine 8 drops the end of a waiting write when both sides half close, with plain node:net too."
}

/** Why a case is left out, or nothing if it runs here. */
export const wineCannot = (name) => (process.env.WINEPREFIX && process.platform === "win32" ? REASONS[name] : undefined)
