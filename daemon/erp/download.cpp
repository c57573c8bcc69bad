#include "daemon/erp/download.h"

#include <httplib.h>
// It brings in the resolver's macro, which has the name of one of our enums' values.
#undef REFUSED

#include <charconv>

#include "proto/values/text.h"
#include "storage/files/file.h"
#include "storage/sheets/sheet.h"

namespace takt {
namespace {

constexpr std::chrono::seconds kLongestConnect{5};
constexpr std::chrono::seconds kLongestSilence{60};

std::size_t end_of_host(const std::string& url) {
    return std::min(url.find_first_of("/?#", url.find("//") + 2), url.size());
}

}  // namespace

Result<> check_url(const std::string& url) {
    if (!url.starts_with("http://") && !url.starts_with("https://"))
        return fail("{} is no URL; expected one that begins with http:// or https://", quote(public_part_of(url)));
    const std::size_t start = url.find("//") + 2;
    const std::string_view host = std::string_view(url).substr(start, end_of_host(url) - start);
    if (host.find('@') != std::string_view::npos)
        return fail("a password does not belong here; put it in a file, and set erp.authorization_file");
    const std::size_t colon = host.ends_with(']') ? std::string_view::npos : host.rfind(':');
    std::uint16_t port = 0;
    const bool has_sound_port =
        colon == std::string_view::npos ||
        (std::from_chars(host.begin() + colon + 1, host.end(), port).ptr == host.end() && port != 0);
    if (host.empty() || !has_sound_port) return fail("{} is no host; expected HOST or HOST:PORT", quote(host));
    return {};
}

std::string public_part_of(const std::string& url) { return url.substr(0, url.find_first_of("?#")); }

Result<std::string> download(const ErpSettings& settings, const std::stop_token& stop) {
    const std::size_t path = end_of_host(settings.url);
    httplib::Client client(settings.url.substr(0, path));
    client.set_connection_timeout(kLongestConnect);
    client.set_read_timeout(kLongestSilence);
    if (!settings.ca_file.empty()) client.set_ca_cert_path(settings.ca_file);
    httplib::Headers headers;
    if (!settings.authorization_file.empty()) {
        const Result<std::string> secret = read_text_file(settings.authorization_file);
        if (!secret) return pass_on(secret);
        headers.emplace("Authorization", trim(*secret));
    }
    std::string target = settings.url.substr(path, settings.url.find('#') - path);
    if (!target.starts_with('/')) target.insert(0, "/");
    std::string body;
    const std::stop_callback hang_up(stop, [&client] { client.stop(); });
    const httplib::Result answer = client.Get(target, headers, [&](const char* bytes, std::size_t size) {
        return body.append(bytes, size).size() <= sheets::kMostUnpackedBytes && !stop.stop_requested();
    });
    const std::string name = printable(public_part_of(settings.url));
    if (body.size() > sheets::kMostUnpackedBytes)
        return fail("{}: larger than {} MB", name, sheets::kMostUnpackedBytes >> 20);
    if (answer.error() == httplib::Error::SSLServerVerification)
        return fail("{}: its certificate is not trusted for that name; set erp.ca_file", name);
    if (!answer) return fail("{}: no complete answer ({})", name, httplib::to_string(answer.error()));
    if (answer->status != 200) return fail("{}: the answer has the status {}; expected 200", name, answer->status);
    return body;
}

}  // namespace takt
