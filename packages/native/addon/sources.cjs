// What each backend is built from. binding.gyp runs this file, and the release script imports it.
const BACKENDS = {
  linux:
    "acl_linux cached_linux durable_linux features_linux file_linux io_uring_linux library_posix lock_posix mapping_posix mounts_linux pages_linux space_posix spawn_posix thread_linux",
  posix:
    "acl_none cached_none durable_none features_posix file_posix library_posix lock_posix mapping_posix pages_posix space_posix spawn_posix thread_posix",
  win: "acl_none cached_none durable_none features_win file_win iocp_win library_win lock_win mapping_win pages_win space_win spawn_win thread_win"
}

/** The files behind os.h, which need no Node-API. */
exports.osSources = (backend) => ["io_threads", ...BACKENDS[backend].split(" ")].map((name) => `src/os/${name}.cc`)

exports.sources = (backend) => [
  ...[
    "acls",
    "addon",
    "cached_files",
    "channel",
    "durable",
    "host",
    "libraries",
    "locks",
    "memory",
    "space",
    "text_call",
    "threads"
  ].map((name) => `src/${name}.cc`),
  ...exports.osSources(backend)
]

exports.defines = [
  "NAPI_VERSION=8",
  "NAPI_DISABLE_CPP_EXCEPTIONS",
  "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
  "NOMINMAX",
  "_FILE_OFFSET_BITS=64"
]

if (require.main === module) {
  console.log((process.argv[2] === "--defines" ? exports.defines : exports.sources(process.argv[2])).join(" "))
}
