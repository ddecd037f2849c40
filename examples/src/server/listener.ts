import { createServer, type Server } from "node:http"

const SWEEP_MILLIS = 50

/** Node's `close` ends only the connections that are idle at that moment. This ends the others as they fall idle. */
export const makeListener = (): Server => {
  const server = createServer()
  server.once("listening", () => {
    const sweep = setInterval(() => server.listening || server.closeIdleConnections(), SWEEP_MILLIS).unref()
    server.once("close", () => clearInterval(sweep))
  })
  return server
}
