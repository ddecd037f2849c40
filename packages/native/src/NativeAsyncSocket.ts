/** `node:net` already reads into the heap and writes from it, so the native family uses the node layer's sockets. */
import "@effect-pal/core/backend/requirements"

export { adopt, layer } from "@effect-pal/node/NodeAsyncSocket"
