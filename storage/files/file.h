#pragma once

#include <string>
#include <string_view>

#include "proto/values/result.h"

/// Whole files. Every error begins with the path.
namespace takt {

/// The bytes of a file, or of standard input for "-".
Result<std::string> read_file(const std::string& path);

/// The same as text. A byte-order mark is dropped, and UTF-16 and UTF-32 become UTF-8.
Result<std::string> read_text_file(const std::string& path);

/// Whether the system lets this process make or replace the file.
Result<> check_replaceable(const std::string& path);

/// Whether `write_file` can be expected to work, for asking before a long computation. It never writes over a database.
Result<> check_writable(const std::string& path);

/// Replaces a file in one step: after a crash it holds the old contents or the new. A link is followed and the file
/// keeps its permissions. A device or a pipe, or standard output for "-", is simply written to.
Result<> write_file(const std::string& path, std::string_view contents);

/// Puts the path before an error about a file's contents.
tl::unexpected<Error> fail_in_file(const std::string& path, const Error& error);

}  // namespace takt
