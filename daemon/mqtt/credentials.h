#pragma once

#include <string>

#include "proto/values/result.h"

/// Files that hold secrets. No error quotes what is in one.
namespace takt {

/// Paths of PEM files. Each may be empty.
struct TlsFiles {
    /// The authorities to trust, in place of the system's.
    std::string ca_file;
    /// Our own certificate, followed by its chain.
    std::string certificate_file;
    std::string key_file;

    bool operator==(const TlsFiles&) const = default;
};

/// Checks that the files load, and that the key is that of the certificate.
Result<> check_tls_files(const TlsFiles& files);

/// The first line of the file.
Result<std::string> read_password_file(const std::string& path);

}  // namespace takt
