import { ThreadWorker } from "poolifier"
import * as work from "../work.js"

new ThreadWorker({ ...work } as never)
