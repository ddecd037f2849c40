// Joins an I/O driver to a JavaScript thread's event loop.
//
// 1. The OS sees JavaScript's memory only if it is shared, since that can be neither detached nor shrunk. The request
//    holds a reference to it until it completes. Other memory can vanish despite a reference, so it is copied.
// 2. The channel keeps the loop alive only while it has requests.
// 3. When the thread ends, by `terminate` too, the clean-up hook waits for the requests that have started. It runs
//    before the thread's memory is freed and before Node closes the thread's descriptors.
// 4. The state lives until its libuv handles have closed and its JavaScript object is gone, whichever is later.
// 5. A driver takes only transfers and syncs. The other calls on files run on threads of the channel's own, so that none
//    waits behind libuv's pool. Closing the channel closes the descriptors that it opened.
#include <uv.h>

#include <cstring>
#include <deque>
#include <optional>

#include "addon.h"
#include "file_calls.h"
#include "os/io_threads.h"
#include "os/staging.h"

namespace pal {
namespace {

constexpr uint32_t kMaxSpans = 1024;
constexpr size_t kMaxBytes = INT32_MAX;

struct Pending : os::Request {
  int id = 0;
  std::vector<Napi::Reference<Napi::Value>> arrays;
  os::Staging staging;
  // Set if it is a call, and not for the driver. It gives the result.
  std::function<int64_t(const Pending&)> call;

  // Puts a copy in place of the arrays. It may hold only their start, and the caller then sees a short transfer.
  bool Stage() {
    if (!(kind == Kind::kRead ? staging.Allocate(spans[0].size) : staging.Gather(spans))) return false;
    spans = {staging.span()};
    return true;
  }

  void Unstage() {
    if (kind != Kind::kRead || staging.span().data == nullptr || result <= 0) return;
    os::Span target;
    if (TryReadBytes(arrays[0].Value(), &target) && target.size >= static_cast<size_t>(result)) {
      std::memcpy(target.data, staging.span().data, static_cast<size_t>(result));
    } else {
      result = UV_EFAULT;
    }
  }
};

class State {
 public:
  static std::shared_ptr<State> Open(Napi::Env env, bool use_queue, Napi::Function on_completed) {
    auto state = std::make_shared<State>(env, on_completed);
    state->Start(use_queue, state);
    return state;
  }

  State(Napi::Env env, Napi::Function on_completed)
      : env_(env), on_completed_(Napi::Persistent(on_completed)), context_(std::make_unique<Napi::AsyncContext>(env, "EffectPalIo")) {}

  os::Driver* driver() const { return driver_.get(); }
  OpenFiles* files() { return &files_; }

  Pending* Take() {
    if (idle_.empty()) return &requests_.emplace_back();
    Pending* request = idle_.back();
    idle_.pop_back();
    return request;
  }

  void GiveBack(Pending* request) {
    request->spans.clear();
    request->arrays.clear();
    request->staging = {};
    request->call = nullptr;
    request->result = 0;
    idle_.push_back(request);
  }

  void Submit(Pending* request) {
    if (in_flight_++ == 0) uv_ref(Handle(&wake_));
    if (!request->call) return driver_->Submit(request);

    std::vector<os::Request*> calls{request};
    callers_->Start(&calls);
  }

  void Close() {
    if (!driver_) return;
    if (polls_) uv_close(Handle(&poll_), OnClosed);
    driver_.reset();
    callers_.reset();
    files_.CloseAll();
    uv_close(Handle(&wake_), OnClosed);
    requests_.clear();
    idle_.clear();
    on_completed_.Reset();
  }

 private:
  template <typename T>
  static uv_handle_t* Handle(T* handle) {
    return reinterpret_cast<uv_handle_t*>(handle);
  }

  void Start(bool use_queue, std::shared_ptr<State> self) {
    uv_loop_t* loop;
    napi_get_uv_event_loop(env_, &loop);
    self_ = std::move(self);
    wake_.data = poll_.data = this;
    uv_async_init(loop, &wake_, [](uv_async_t* handle) { static_cast<State*>(handle->data)->Deliver(); });
    uv_unref(Handle(&wake_));
    const auto wake = [this] { uv_async_send(&wake_); };
    if (use_queue) driver_ = os::MakeQueueDriver(wake);
    if (driver_ && driver_->PollFd() >= 0) {
      polls_ = uv_poll_init(loop, &poll_, driver_->PollFd()) == 0;
      if (!polls_) driver_.reset();
    }
    if (polls_) {
      uv_poll_start(&poll_, UV_READABLE, [](uv_poll_t* handle, int, int) { static_cast<State*>(handle->data)->Deliver(); });
      uv_unref(Handle(&poll_));
    }
    if (!driver_) driver_ = os::MakeThreadsDriver(wake);
    called_.emplace(wake);
    callers_.emplace(&*called_, [this](os::Request* request) {
      const auto& pending = *static_cast<Pending*>(request);
      called_->Post(request, pending.call(pending));
    });
    open_handles_ = polls_ ? 2 : 1;
    const auto clean_up = [](napi_async_cleanup_hook_handle, void* state) { static_cast<State*>(state)->Close(); };
    napi_add_async_cleanup_hook(env_, clean_up, this, &hook_);
  }

  static void OnClosed(uv_handle_t* handle) {
    auto* state = static_cast<State*>(handle->data);
    if (--state->open_handles_ > 0) return;
    const auto last = std::move(state->self_);
    state->context_.reset();
    napi_remove_async_cleanup_hook(state->hook_);
  }

  // Calls back once for all that completed, with an id and a result for each.
  void Deliver() {
    if (!driver_) return;
    completed_.clear();
    driver_->Reap(&completed_);
    called_->Take(&completed_);
    if (completed_.empty()) return;
    const Napi::HandleScope scope(env_);
    void* data = nullptr;
    napi_value buffer;
    // This fails once the thread is being terminated, and then nobody is left to tell.
    const bool can_call = napi_create_arraybuffer(env_, completed_.size() * 2 * sizeof(int32_t), &data, &buffer) == napi_ok;
    auto* results = static_cast<int32_t*>(data);
    for (os::Request* completed : completed_) {
      auto* request = static_cast<Pending*>(completed);
      if (can_call) {
        request->Unstage();
        *results++ = request->id;
        *results++ = static_cast<int32_t>(request->result);
      }
      GiveBack(request);
      if (--in_flight_ == 0) uv_unref(Handle(&wake_));
    }
    if (!can_call) return;
    napi_value returned, thrown;
    napi_make_callback(env_, *context_, buffer, on_completed_.Value(), 1, &buffer, &returned);
    if (env_.IsExceptionPending() && napi_get_and_clear_last_exception(env_, &thrown) == napi_ok) {
      napi_fatal_exception(env_, thrown);
    }
  }

  const Napi::Env env_;
  Napi::FunctionReference on_completed_;
  std::unique_ptr<Napi::AsyncContext> context_;
  std::shared_ptr<State> self_;
  std::unique_ptr<os::Driver> driver_;
  OpenFiles files_;
  std::optional<os::Mailbox> called_;
  std::optional<os::Workers> callers_;
  napi_async_cleanup_hook_handle hook_ = nullptr;
  uv_async_t wake_{};
  uv_poll_t poll_{};
  bool polls_ = false;
  int open_handles_ = 0;
  size_t in_flight_ = 0;
  // A deque, because its elements never move.
  std::deque<Pending> requests_;
  std::vector<Pending*> idle_;
  std::vector<os::Request*> completed_;
};

class Channel : public Napi::ObjectWrap<Channel> {
 public:
  static Napi::Function Define(Napi::Env env) {
    return DefineClass(env, "Channel",
                       {InstanceMethod<&Channel::Name>("name"), InstanceMethod<&Channel::Adopt>("adopt"),
                        InstanceMethod<&Channel::Forget>("forget"), InstanceMethod<&Channel::Submit>("submit"),
                        InstanceMethod<&Channel::ModeOf>("modeOf"), InstanceMethod<&Channel::OpenFile>("openFile"),
                        InstanceMethod<&Channel::SizeOf>("sizeOf"), InstanceMethod<&Channel::Truncate>("truncate"),
                        InstanceMethod<&Channel::CloseFile>("closeFile"),
                        InstanceMethod<&Channel::Flush>("flush"), InstanceMethod<&Channel::Close>("close")});
  }

  // new Channel(useQueue, onCompleted)
  explicit Channel(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    if ((info[0].IsBoolean() && info[1].IsFunction()) || Refuse(info.Env(), "Expected a boolean and a function")) {
      state_ = State::Open(info.Env(), info[0].As<Napi::Boolean>(), info[1].As<Napi::Function>());
    }
  }

 private:
  bool IsOpen(Napi::Env env) const { return (state_ && state_->driver()) || Refuse(env, "The channel is closed"); }

  Napi::Value Name(const Napi::CallbackInfo& info) {
    return IsOpen(info.Env()) ? Napi::String::New(info.Env(), state_->driver()->Name()) : Napi::Value();
  }

  // adopt(fd, writable, direct, writeThrough)
  void Adopt(const Napi::CallbackInfo& info) {
    int fd = 0;
    os::Access access{};
    if (IsOpen(info.Env()) && ReadInt(info[0], &fd) && ReadBool(info[1], &access.writable) &&
        ReadBool(info[2], &access.direct) && ReadBool(info[3], &access.write_through)) {
      state_->driver()->Adopt(fd, access);
    }
  }

  void Forget(const Napi::CallbackInfo& info) {
    int fd = 0;
    if (ReadInt(info[0], &fd) && state_ && state_->driver()) state_->driver()->Forget(fd);
  }

  // submit(kind, id, fd, position, ...arrays) gives 0, or an error if the request was not taken.
  Napi::Value Submit(const Napi::CallbackInfo& info) {
    if (!IsOpen(info.Env())) return {};
    Pending* request = state_->Take();
    bool all_shared = true;
    const bool filled = Fill(info, request, &all_shared);
    if (filled && (all_shared || request->Stage())) {
      state_->Submit(request);
      return Napi::Number::New(info.Env(), 0);
    }
    state_->GiveBack(request);
    return filled ? Napi::Number::New(info.Env(), UV_ENOMEM) : Napi::Value();
  }

  static bool Fill(const Napi::CallbackInfo& info, Pending* request, bool* all_shared) {
    using Kind = os::Request::Kind;
    int kind = 0;
    if (!ReadInt(info[0], &kind) || !ReadInt(info[1], &request->id) || !ReadInt(info[2], &request->fd) ||
        !ReadPosition(info[3], &request->position)) {
      return false;
    }
    uint64_t bytes = 0;
    for (size_t i = 4; i < info.Length(); i++) {
      bool shared = false;
      if (!ReadBytes(info[i], &request->spans.emplace_back(), &shared)) return false;
      *all_shared &= shared;
      bytes += request->spans.back().size;
      request->arrays.push_back(Napi::Persistent(info[i]));
    }
    request->kind = static_cast<Kind>(kind);
    const size_t count = request->spans.size();
    const bool fits = request->kind == Kind::kRead    ? count == 1
                      : request->kind == Kind::kWrite ? count >= 1 && count <= kMaxSpans
                                                      : request->kind == Kind::kSync && count == 0;
    return (fits && bytes <= kMaxBytes) || Refuse(info.Env(), "The arrays do not fit the kind of request");
  }

  // Starts a call at once. Its id is the first argument, and its result comes as a request's does.
  // `answer` is an array that it fills through its one span, as a read would.
  Napi::Value Call(const Napi::CallbackInfo& info, std::function<int64_t(const Pending&)> call, Napi::Value answer = {}) {
    int id = 0;
    if (!IsOpen(info.Env()) || !ReadInt(info[0], &id)) return {};

    Pending* request = state_->Take();
    request->id = id;
    request->call = std::move(call);
    if (!answer.IsEmpty()) {
      request->kind = os::Request::Kind::kRead;
      request->spans = {{nullptr, sizeof(int64_t)}};
      request->arrays.push_back(Napi::Persistent(answer));
      if (!request->Stage()) {
        state_->GiveBack(request);
        return Napi::Number::New(info.Env(), UV_ENOMEM);
      }
    }
    state_->Submit(request);
    return Napi::Number::New(info.Env(), 0);
  }

  // modeOf(id, path)
  Napi::Value ModeOf(const Napi::CallbackInfo& info) {
    std::string path;
    if (!ReadPath(info[1], &path)) return {};
    return Call(info, [path](const Pending&) { return FileMode(path); });
  }

  // openFile(id, path, flags, permissions)
  Napi::Value OpenFile(const Napi::CallbackInfo& info) {
    std::string path;
    int flags = 0, permissions = 0;
    if (!ReadPath(info[1], &path) || !ReadInt(info[2], &flags) || !ReadInt(info[3], &permissions)) return {};
    return Call(info, [=, state = state_.get()](const Pending&) { return state->files()->Open(path, flags, permissions); });
  }

  // sizeOf(id, fd, answer) writes a 64-bit integer to `answer`, since a result has only 32 bits.
  Napi::Value SizeOf(const Napi::CallbackInfo& info) {
    int fd = 0;
    os::Span answer;
    if (!ReadInt(info[1], &fd) || !ReadBytes(info[2], &answer)) return {};

    const auto call = [fd](const Pending& request) {
      const int64_t size = FileSize(fd);
      std::memcpy(request.spans[0].data, &size, sizeof size);
      return size < 0 ? size : int64_t{sizeof size};
    };
    return Call(info, call, info[2]);
  }

  // truncate(id, fd, size)
  Napi::Value Truncate(const Napi::CallbackInfo& info) {
    int fd = 0;
    int64_t size = 0;
    if (!ReadInt(info[1], &fd) || !ReadPosition(info[2], &size)) return {};
    return Call(info, [=](const Pending&) { return TruncateFile(fd, size); });
  }

  // closeFile(id, fd)
  Napi::Value CloseFile(const Napi::CallbackInfo& info) {
    int fd = 0;
    if (!ReadInt(info[1], &fd)) return {};
    return Call(info, [fd, state = state_.get()](const Pending&) { return state->files()->Close(fd); });
  }

  void Flush(const Napi::CallbackInfo&) {
    if (state_ && state_->driver()) state_->driver()->Flush();
  }

  void Close(const Napi::CallbackInfo&) {
    if (state_) state_->Close();
  }

  std::shared_ptr<State> state_;
};

// readCached(fd, target, position)
Napi::Value ReadCached(const Napi::CallbackInfo& info) {
  int fd = 0;
  os::Span target;
  int64_t position;
  if (!ReadInt(info[0], &fd) || !ReadBytes(info[1], &target) || !ReadPosition(info[2], &position)) return {};
  return Napi::Number::New(info.Env(), static_cast<double>(os::ReadCached(fd, target, position)));
}

}  // namespace

void ExportChannel(Napi::Env env, Napi::Object exports) {
  exports["Channel"] = Channel::Define(env);
  exports["readCached"] = Napi::Function::New<ReadCached>(env);
}

}  // namespace pal
