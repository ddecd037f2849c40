#include "addon.h"

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  pal::ExportChannel(env, exports);
  pal::ExportMemory(env, exports);
  pal::ExportThreads(env, exports);
  return exports;
}

NODE_API_MODULE(effect_pal, Init)
