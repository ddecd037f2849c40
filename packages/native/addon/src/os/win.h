// What the files for Windows share.
#pragma once

// It includes windows.h, after winsock2.h as that requires.
#include <uv.h>

#include "staging.h"

namespace pal::os {

// A Win32 error that libuv has no name for is given as `-(kWin32Errors + code)`, so that it is not lost.
constexpr int kWin32Errors = 100000;

inline int ErrorFrom(DWORD code) {
  if (code == ERROR_FILE_TOO_LARGE) return UV_EFBIG;
  const int error = uv_translate_sys_error(static_cast<int>(code & 0xFFFF));
  return error < 0 && error != UV_UNKNOWN ? error : -(kWin32Errors + static_cast<int>(code & 0xFFFF));
}

// Descriptors are those of Node's C runtime, which need not be the addon's. Null if `fd` is not open.
inline HANDLE HandleOf(int fd) {
  const HANDLE handle = uv_get_osfhandle(fd);
  return handle == INVALID_HANDLE_VALUE ? nullptr : handle;
}

inline std::wstring Widen(const std::string& text) {
  // UTF-16 never takes more units than UTF-8 takes bytes.
  std::wstring wide(text.size(), L'\0');
  const int size = static_cast<int>(text.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

// One ReadFile or WriteFile, for a handle of either kind. It must not move while the OS has it.
class Transfer {
 public:
  // Gives ERROR_SUCCESS, ERROR_IO_PENDING, or why it failed.
  DWORD Begin(HANDLE file, const Request& request);
  // The request's result, once the transfer has ended with `error`.
  int64_t Result(DWORD error) const;

  OVERLAPPED overlapped{};

 private:
  Staging staging_;
};

}  // namespace pal::os
