import argon2 from "argon2"
import type { Hashing } from "../../../examples/dist/server/tasks.js"

export default ({ cost, password }: Hashing): Promise<string> => argon2.hash(password, { ...cost, parallelism: 1 })
