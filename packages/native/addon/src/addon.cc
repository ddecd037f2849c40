#include "addon.h"

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  // Node unloads an addon with the last worker that uses it, though a mapping's finalizer may have yet to run.
  if (!pal::os::KeepAddon()) {
    Napi::Error::New(env, "The system cannot keep the addon loaded").ThrowAsJavaScriptException();
    return exports;
  }

  Napi::Object features = Napi::Object::New(env);
  features["directIo"] = pal::os::kFeatures.direct_io;
  features["cachedReads"] = pal::os::kFeatures.cached_reads;
  features["threadIds"] = pal::os::kFeatures.thread_ids;
  features["scheduling"] = pal::os::kFeatures.scheduling;
  exports["features"] = features;
  pal::ExportChannel(env, exports);
  pal::ExportLibraries(env, exports);
  pal::ExportLocks(env, exports);
  pal::ExportMemory(env, exports);
  pal::ExportThreads(env, exports);
  return exports;
}

NODE_API_MODULE(effect_pal, Init)
