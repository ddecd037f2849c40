// Runners find each other through a database. On one machine a SQLite file will do, if they wait for each other's writes.
import * as SqliteClient from "@effect/sql-sqlite-node/SqliteClient"
import type * as Layer from "effect/Layer"
import type { SqlClient } from "effect/sql/SqlClient"
import type { SqlError } from "effect/sql/SqlError"

/** A SQLite file that several processes can share. */
export const sharedFile = (path: string): Layer.Layer<SqlClient, SqlError> =>
  SqliteClient.layer({ filename: path, busyTimeout: "30 seconds" })
