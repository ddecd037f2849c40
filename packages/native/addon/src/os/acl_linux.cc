// POSIX ACLs, which Linux keeps in an extended attribute.
#include <linux/limits.h>
#include <sys/xattr.h>

#include "posix.h"

namespace pal::os {
namespace {

constexpr char kName[] = "system.posix_acl_access";

bool MeansNone(int64_t result) { return result == -ENODATA || result == -EOPNOTSUPP; }

}  // namespace

int ReadAcl(const std::string& path, std::string* acl) {
  acl->resize(XATTR_SIZE_MAX);
  const int64_t size = Uninterrupted([&] { return lgetxattr(path.c_str(), kName, acl->data(), acl->size()); });
  acl->resize(size < 0 ? 0 : static_cast<size_t>(size));
  return size >= 0 || MeansNone(size) ? 0 : static_cast<int>(size);
}

int WriteAcl(const std::string& path, const std::string& acl) {
  const int64_t result = Uninterrupted(
      [&] { return acl.empty() ? lremovexattr(path.c_str(), kName) : lsetxattr(path.c_str(), kName, acl.data(), acl.size(), 0); });
  return acl.empty() && MeansNone(result) ? 0 : static_cast<int>(result);
}

}  // namespace pal::os
