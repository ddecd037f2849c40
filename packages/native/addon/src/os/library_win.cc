// Keeps libraries loaded, on Windows.
#include "win.h"

namespace pal::os {
namespace {

bool Pin(DWORD flags, const wchar_t* name) {
  HMODULE module;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | flags, name, &module) != 0;
}

}  // namespace

// koffi tries the name as it is, and then as a path from the working folder.
bool KeepLibrary(const std::string& path) {
  const std::wstring name = Widen(path);
  if (Pin(0, name.c_str())) return true;

  std::wstring full(GetFullPathNameW(name.c_str(), 0, nullptr, nullptr), L'\0');
  return GetFullPathNameW(name.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr) != 0 && Pin(0, full.c_str());
}

bool KeepAddon() { return Pin(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, reinterpret_cast<const wchar_t*>(&kFeatures)); }

}  // namespace pal::os
