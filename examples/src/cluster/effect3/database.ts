// Runners find each other through a database. On one machine a SQLite file will do, if they wait for each other's writes.
import type { SqlClient } from "@effect/sql/SqlClient"
import * as LibsqlClient from "@effect/sql-libsql/LibsqlClient"
import { type Client, createClient } from "@libsql/client"
import type { ConfigError } from "effect/ConfigError"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"

// libsql opens another connection after each transaction, and that one does not wait. This keeps to the first.
const onOneConnection = (client: Client) => {
  const execute = client.execute.bind(client)
  const transaction = async () => {
    await execute("BEGIN IMMEDIATE")
    return { execute, commit: () => execute("COMMIT"), rollback: () => execute("ROLLBACK") }
  }
  // LibsqlClient calls nothing else.
  return { execute, transaction } as unknown as Client
}

/** A SQLite file that several processes can share. */
export const sharedFile = (path: string): Layer.Layer<SqlClient, ConfigError> =>
  Effect.gen(function* () {
    const client = yield* Effect.acquireRelease(
      Effect.sync(() => createClient({ url: `file:${encodeURIComponent(path)}` })),
      (client) => Effect.sync(() => client.close())
    )
    yield* Effect.promise(() => client.executeMultiple("PRAGMA busy_timeout = 30000; PRAGMA journal_mode = WAL"))
    return LibsqlClient.layer({ liveClient: onOneConnection(client) })
  }).pipe(Layer.unwrapScoped)
