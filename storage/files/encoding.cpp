#include "storage/files/encoding.h"

#include <iconv.h>

#include <cstdint>
#include <string_view>

#include "proto/values/text.h"

namespace takt {
namespace {

using namespace std::string_view_literals;

// Without a mark, the zero bytes around a first ASCII character give UTF-16 away.
const char* wide_encoding_of(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.size() < 4) return nullptr;
    if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0)) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0)) return "UTF-16BE";
    return nullptr;
}

}  // namespace

Result<std::string> convert_to_utf8(std::string bytes, const std::string& encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return fail(R"(unknown encoding {}; expected one such as "windows-1250" or "shift_jis")", quote(encoding));
    }
    std::string text(bytes.size() * 3, '\0');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    iconv(converter, &from, &unread, &to, &room);
    // Some converters hold the last letter back, in case an accent follows.
    iconv(converter, nullptr, nullptr, &to, &room);
    iconv_close(converter);
    if (unread > 0) return fail("byte {} is not valid {}; save the file as UTF-8", bytes.size() - unread + 1, encoding);
    text.resize(text.size() - room);
    return text;
}

Result<std::string> decode_unicode(std::string bytes) {
    const char* encoding = wide_encoding_of(bytes);
    Result<std::string> text = encoding == nullptr ? std::move(bytes) : convert_to_utf8(std::move(bytes), encoding);
    if (text && text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
    return text;
}

}  // namespace takt
