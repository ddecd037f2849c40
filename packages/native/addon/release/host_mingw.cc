// Binds the addon to the Node that loads it, whatever that executable is called. An import table would name one file.
//
// Node's headers declare its functions as imported, so each call goes through a pointer `__imp_NAME`. This file defines
// those pointers. The build lists the names in host_symbols.h. With MSVC, node-gyp's delay-load hook does the same job.
#include <windows.h>

extern "C" {
#define HOST_SYMBOL(name) FARPROC __imp_##name;
#include "host_symbols.h"
#undef HOST_SYMBOL
}

static bool Bind(HMODULE host) {
  bool complete = host != nullptr;
#define HOST_SYMBOL(name) complete = complete && (__imp_##name = GetProcAddress(host, #name)) != nullptr;
#include "host_symbols.h"
  return complete;
}

// If a function is missing, the addon fails to load.
extern "C" BOOL WINAPI DllMain(HINSTANCE, DWORD reason, void*) {
  return reason != DLL_PROCESS_ATTACH || Bind(GetModuleHandleW(nullptr)) || Bind(GetModuleHandleW(L"libnode.dll"));
}
