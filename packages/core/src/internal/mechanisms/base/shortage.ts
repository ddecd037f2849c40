import { isError } from "./check.js"

/** Node's loader gives only the description when it cannot open a package.json. */
const SHORTAGE = /\b(EMFILE|ENFILE|ENOMEM|EAGAIN|too many open files)\b/
const MAX_CAUSES = 8

/** Whether an error, or a cause of it, says that the process was out of descriptors, memory or threads. */
export const isShortage = (thrown: unknown): boolean => {
  for (let error = thrown, depth = 0; isError(error) && depth < MAX_CAUSES; error = error.cause, depth++)
    if (SHORTAGE.test(error.message)) return true
  return false
}
