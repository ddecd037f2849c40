// The cases that Wine itself cannot run, each with the reason. On Windows proper, none is left out.
const REASONS = {
  "Files: symbolic links are followed by the tests and by replace, and by nothing that removes or walks":
    "Wine 8 reports success for CreateSymbolicLink and makes nothing.",
  "Files: find gives a match's kind, size, attributes and times":
    "Under Wine 8 an access time that was set reads back as the present."
}

/** Why a case is left out, or nothing if it runs here. */
export const wineCannot = (name) => (process.env.WINEPREFIX && process.platform === "win32" ? REASONS[name] : undefined)
