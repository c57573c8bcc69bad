#include "daemon/mqtt/credentials.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <memory>

#include "storage/files/file.h"

namespace takt {
namespace {

tl::unexpected<Error> unusable_pem(const std::string& path, std::string_view expected) {
    ERR_clear_error();
    if (const Result<std::string> readable = read_text_file(path); !readable) return pass_on(readable);
    return fail("{}: expected {}, in PEM format", path, expected);
}

}  // namespace

Result<> check_tls_files(const TlsFiles& files) {
    if (files == TlsFiles()) return {};
    if (files.certificate_file.empty() != files.key_file.empty()) {
        return fail("a certificate and its key go together; only {} is given", files.certificate_file + files.key_file);
    }
    const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_method()), SSL_CTX_free);
    // OpenSSL would otherwise ask the terminal for a passphrase.
    SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
    if (!files.ca_file.empty() && SSL_CTX_load_verify_file(context.get(), files.ca_file.c_str()) != 1) {
        return unusable_pem(files.ca_file, "the certificate of an authority");
    }
    if (files.key_file.empty()) return {};
    if (SSL_CTX_use_certificate_chain_file(context.get(), files.certificate_file.c_str()) != 1) {
        return unusable_pem(files.certificate_file, "a certificate");
    }
    if (SSL_CTX_use_PrivateKey_file(context.get(), files.key_file.c_str(), SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(context.get()) != 1) {
        return unusable_pem(files.key_file, fmt::format("the key of {}, with no passphrase", files.certificate_file));
    }
    return {};
}

Result<std::string> read_password_file(const std::string& path) {
    Result<std::string> text = read_text_file(path);
    if (!text) return text;
    std::string password = text->substr(0, text->find_first_of("\r\n"));
    if (password.empty()) return fail("{}: the first line is empty; expected the password there", path);
    return password;
}

}  // namespace takt
