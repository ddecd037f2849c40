import { readFileSync } from "node:fs"

/** The text of a file in which the kernel describes the process. Empty where it is missing or may not be read. */
export const readKernelFile = (path: string): string => {
  try {
    return readFileSync(path, "utf8")
  } catch {
    return ""
  }
}
