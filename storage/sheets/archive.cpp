#include "storage/sheets/archive.h"

#include <zip.h>

#include <array>

#include "proto/values/text.h"
#include "storage/sheets/sheet.h"

namespace takt::sheets {
namespace {

using ZipSource = std::unique_ptr<zip_source_t, decltype(&zip_source_free)>;

ZipSource source_of(std::string_view bytes) {
    return {zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr), zip_source_free};
}

// The archive gets a share of the source.
zip_t* open_archive(const ZipSource& source, int flags) {
    zip_t* archive = zip_open_from_source(source.get(), flags, nullptr);
    if (archive != nullptr) zip_source_keep(source.get());
    return archive;
}

}  // namespace

void Archive::Discard::operator()(zip* archive) const { zip_discard(archive); }

Result<Archive> Archive::open(std::string_view bytes) {
    Archive opened;
    opened.archive_.reset(open_archive(source_of(bytes), ZIP_RDONLY));
    if (!opened.archive_) return fail("the workbook is damaged or cut short; save it again");
    return opened;
}

bool Archive::has(const std::string& name) const {
    return zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
}

Result<std::string> Archive::read(const std::string& name) {
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
        zip_fopen(archive_.get(), name.c_str(), ZIP_FL_NOCASE), zip_fclose);
    std::string contents;
    std::array<char, 1 << 16> block{};
    // The size that the archive states may be false, so what comes out is counted.
    while (unpacked_ <= kMostUnpackedBytes) {
        const zip_int64_t size = file ? zip_fread(file.get(), block.data(), block.size()) : -1;
        if (size < 0) return fail("the workbook is damaged: its part {} cannot be read; save it again", quote(name));
        if (size == 0) return contents;
        contents.append(block.data(), size);
        unpacked_ += size;
    }
    return fail("the workbook unpacks to more than {} MB; save the sheet alone, or as CSV", kMostUnpackedBytes >> 20);
}

Result<std::string> pack(const std::vector<std::pair<std::string, std::string>>& files) {
    const ZipSource target = source_of({});
    zip_t* archive = open_archive(target, ZIP_TRUNCATE);
    bool packed = archive != nullptr;
    for (const auto& [name, contents] : files) {
        packed = packed && zip_file_add(archive, name.c_str(), source_of(contents).release(), 0) >= 0;
    }
    if (!packed || zip_close(archive) != 0) {
        zip_discard(archive);
        return fail("cannot pack the workbook");
    }
    zip_stat_t status{};
    zip_source_stat(target.get(), &status);
    std::string bytes(status.size, '\0');
    zip_source_open(target.get());
    zip_source_read(target.get(), bytes.data(), bytes.size());
    zip_source_close(target.get());
    return bytes;
}

}  // namespace takt::sheets
