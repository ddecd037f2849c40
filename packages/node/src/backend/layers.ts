/** Not public: the Effect-facing parts of the node layers that the native layers build on. */
export {
  type FileSystemSource,
  fileSystemLayer,
  nodeFileSystem,
  withPlatformServices
} from "#twin/platformServices.js"
