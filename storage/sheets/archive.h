#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "proto/values/result.h"

struct zip;

namespace takt::sheets {

/// A ZIP archive in memory. All that is read from it together may unpack to kMostUnpackedBytes.
class Archive {
public:
    /// The bytes must outlive the archive.
    static Result<Archive> open(std::string_view bytes);

    [[nodiscard]] bool has(const std::string& name) const;
    Result<std::string> read(const std::string& name);

private:
    struct Discard {
        void operator()(zip* archive) const;
    };

    std::unique_ptr<zip, Discard> archive_;
    std::size_t unpacked_ = 0;
};

/// An archive of files, each a name and its contents.
Result<std::string> pack(const std::vector<std::pair<std::string, std::string>>& files);

}  // namespace takt::sheets
