import type { FileSystemSource } from "@effect-pal/node/backend/layers"
import { layer } from "../fileSystem.js"

export const nativeFileSystem: FileSystemSource = layer
