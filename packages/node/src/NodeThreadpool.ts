/** A pool takes its threads from the engine that it is given, so its layer is the same in every family. */
import "@effect-pal/core/backend/requirements"

export { layer } from "@effect-pal/core/Threadpool"
