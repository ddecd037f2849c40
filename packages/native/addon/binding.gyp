{
  "targets": [
    {
      "target_name": "effect_pal",
      "sources": [
        "src/addon.cc",
        "src/channel.cc",
        "src/memory.cc",
        "src/threads.cc",
        "src/os/io_threads_posix.cc",
        "src/os/io_uring_linux.cc",
        "src/os/memory_linux.cc",
        "src/os/thread_linux.cc"
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_DISABLE_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc": ["-std=c++17", "-O2", "-Wall", "-Wextra", "-fvisibility=hidden"],
      "ldflags": ["-s"]
    }
  ]
}
