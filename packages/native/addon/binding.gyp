{
  "variables": { "backend%": "posix" },
  "targets": [
    {
      "target_name": "effect_pal",
      "sources": ["<!@(node sources.cjs <(backend))"],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["<!@(node sources.cjs --defines)"],
      "cflags_cc": ["-std=c++17", "-O2", "-Wall", "-Wextra", "-fvisibility=hidden"],
      "xcode_settings": { "CLANG_CXX_LANGUAGE_STANDARD": "c++17", "GCC_SYMBOLS_PRIVATE_EXTERN": "YES" },
      "conditions": [["OS=='linux'", { "ldflags": ["-s", "-Wl,-z,now"] }]]
    }
  ]
}
