/** Not public: the Effect-facing parts of the node layers that `@effect-pal/native` builds on. */
export {
  type FileSystemSource,
  fileSystemLayer,
  nodeFileSystem,
  withPlatformServices
} from "#twin/platformServices.js"
