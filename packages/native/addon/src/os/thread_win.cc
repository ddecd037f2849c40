#include <cwchar>

#include "win.h"

namespace pal::os {
namespace {

// Windows Server 2016 has the calls for a thread's name only here, and not in kernel32.
template <typename Function>
Function FromKernelBase(const char* name) {
  return reinterpret_cast<Function>(reinterpret_cast<void (*)()>(GetProcAddress(GetModuleHandleW(L"kernelbase.dll"), name)));
}

}  // namespace

int64_t ThreadId() { return GetCurrentThreadId(); }

void SetThreadName(const std::string& name) {
  const auto get = FromKernelBase<HRESULT(WINAPI*)(HANDLE, wchar_t**)>("GetThreadDescription");
  const auto set = FromKernelBase<HRESULT(WINAPI*)(HANDLE, const wchar_t*)>("SetThreadDescription");
  if (get == nullptr || set == nullptr) return;
  constexpr size_t kMaxUnits = 255;
  thread_local wchar_t original[kMaxUnits + 1] = {};
  thread_local bool saved = false;
  wchar_t* present;
  if (!saved && SUCCEEDED(get(GetCurrentThread(), &present))) {
    std::wmemcpy(original, present, std::min(std::wcslen(present), kMaxUnits));
    LocalFree(present);
  }
  saved = true;
  set(GetCurrentThread(), name.empty() ? original : Widen(name).c_str());
}

int SetThreadPriority(int64_t id, int level) {
  constexpr int kPriorities[] = {THREAD_PRIORITY_IDLE,         THREAD_PRIORITY_LOWEST,  THREAD_PRIORITY_BELOW_NORMAL, THREAD_PRIORITY_NORMAL,
                                 THREAD_PRIORITY_ABOVE_NORMAL, THREAD_PRIORITY_HIGHEST, THREAD_PRIORITY_TIME_CRITICAL};
  const HANDLE thread = OpenThread(THREAD_SET_INFORMATION | THREAD_QUERY_INFORMATION, FALSE, static_cast<DWORD>(id));
  if (thread == nullptr) return GetLastError() == ERROR_INVALID_PARAMETER ? UV_ESRCH : ErrorFrom(GetLastError());

  int result = UV_ESRCH;
  if (GetProcessIdOfThread(thread) == GetCurrentProcessId()) {
    result = ::SetThreadPriority(thread, kPriorities[level]) ? 0 : ErrorFrom(GetLastError());
  }
  CloseHandle(thread);
  return result;
}

// Processors are numbered through the groups in order. A thread's affinity lies within one group of at most 64.
int SetThreadAffinity(const std::vector<uint32_t>& processors) {
  const WORD groups = GetActiveProcessorGroupCount();
  GROUP_AFFINITY affinity{};
  for (uint32_t processor : processors) {
    WORD group = 0;
    for (; group < groups && processor >= GetActiveProcessorCount(group); group++) processor -= GetActiveProcessorCount(group);
    if (group == groups || (affinity.Mask != 0 && group != affinity.Group)) return UV_EINVAL;
    affinity.Group = group;
    affinity.Mask |= KAFFINITY{1} << processor;
  }
  if (affinity.Mask == 0) return UV_EINVAL;
  return SetThreadGroupAffinity(GetCurrentThread(), &affinity, nullptr) ? 0 : ErrorFrom(GetLastError());
}

}  // namespace pal::os
