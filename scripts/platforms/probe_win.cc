// Tells what Windows knows of another process, so that the tests need not take the addon's word for it.
//   probe thread ID        the thread's priority, affinity mask and name
//   probe file PID NAME    the mode of each handle that the process has to a file of that name, one a line
#include <windows.h>
#include <winternl.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

static int ShowThread(DWORD id) {
  const HANDLE thread = OpenThread(THREAD_QUERY_INFORMATION, FALSE, id);
  const FARPROC found = GetProcAddress(GetModuleHandleW(L"kernelbase.dll"), "GetThreadDescription");
  const auto describe = reinterpret_cast<HRESULT(WINAPI*)(HANDLE, wchar_t**)>(reinterpret_cast<void (*)()>(found));
  GROUP_AFFINITY affinity;
  wchar_t* wide;
  char name[1024];
  if (!GetThreadGroupAffinity(thread, &affinity) || FAILED(describe(thread, &wide))) return 1;
  WideCharToMultiByte(CP_UTF8, 0, wide, -1, name, sizeof(name), nullptr, nullptr);
  std::printf("%d %u %s\n", GetThreadPriority(thread), static_cast<unsigned>(affinity.Mask), name);
  return 0;
}

static int ShowFile(DWORD id, const std::string& name) {
  const HANDLE process = OpenProcess(PROCESS_DUP_HANDLE, FALSE, id);
  if (process == nullptr) return 1;
  for (uintptr_t value = 4; value < 8192; value += 4) {
    HANDLE copy;
    if (!DuplicateHandle(process, reinterpret_cast<HANDLE>(value), GetCurrentProcess(), &copy, 0, FALSE, DUPLICATE_SAME_ACCESS)) continue;
    char path[1024] = {};
    IO_STATUS_BLOCK status;
    ULONG mode;
    if (GetFileType(copy) == FILE_TYPE_DISK && GetFinalPathNameByHandleA(copy, path, sizeof(path), 0) > 0 &&
        std::strstr(path, name.c_str()) && NtQueryInformationFile(copy, &status, &mode, sizeof(mode), FileModeInformation) == 0) {
      std::printf("%s%s%s\n", mode & FILE_SYNCHRONOUS_IO_NONALERT ? "synchronous" : "overlapped",
                  mode & FILE_NO_INTERMEDIATE_BUFFERING ? " direct" : "", mode & FILE_WRITE_THROUGH ? " writeThrough" : "");
    }
    CloseHandle(copy);
  }
  return 0;
}

int main(int count, char** arguments) {
  if (count < 3) return 2;
  const DWORD id = std::strtoul(arguments[2], nullptr, 10);
  return count == 3 ? ShowThread(id) : ShowFile(id, arguments[3]);
}
