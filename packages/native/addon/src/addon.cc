#include "addon.h"

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  if (const char* const problem = pal::CheckHost(env)) {
    Napi::Error::New(env, problem).ThrowAsJavaScriptException();
    return exports;
  }

  Napi::Object features = Napi::Object::New(env);
  features["directIo"] = pal::os::kFeatures.direct_io;
  features["cachedReads"] = pal::os::kFeatures.cached_reads;
  features["threadIds"] = pal::os::kFeatures.thread_ids;
  features["scheduling"] = pal::os::kFeatures.scheduling;
  features["mappedFiles"] = pal::AllowsExternalBuffers(env);
  exports["features"] = features;
  pal::ExportAcls(env, exports);
  pal::ExportCachedFiles(env, exports);
  pal::ExportChannel(env, exports);
  pal::ExportDurable(env, exports);
  pal::ExportLibraries(env, exports);
  pal::ExportLocks(env, exports);
  pal::ExportMemory(env, exports);
  pal::ExportSpace(env, exports);
  pal::ExportThreads(env, exports);
  return exports;
}

NODE_API_MODULE(effect_pal, Init)
