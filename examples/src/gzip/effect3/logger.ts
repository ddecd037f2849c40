import type * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"

/** Prints each log's message alone, and leaves stdout to the result. */
export const toStderr: Layer.Layer<never> = Logger.replace(
  Logger.defaultLogger,
  Logger.make(({ message }) => console.error(String(message)))
)
