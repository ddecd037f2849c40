/** Not public: the file and socket backends that the native layers build on. A thread starts without them. */
export { diskSpace } from "../internal/diskSpace.js"
export { type FileCalls, FsDescriptor, fsCalls, openFd } from "../internal/files.js"
export { folders } from "../internal/folders.js"
export { sockets } from "../internal/sockets.js"
