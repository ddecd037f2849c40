import type { FileSystemSource } from "@effect-pal/node/backend/layers"

/** It is loaded when first used, since `@effect/platform` loads Schema. */
export const nativeFileSystem: FileSystemSource = () => import("../fileSystem.js")
