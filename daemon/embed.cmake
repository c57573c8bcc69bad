# Usage: cmake -DFOLDER=... -DFILES=a,b -DOUTPUT=... -P embed.cmake
# Writes the C++ source of web_files(), with each text file as a raw string literal.
string(REPLACE "," ";" files "${FILES}")
set(rows "")
foreach(path IN LISTS files)
  file(READ "${FOLDER}/${path}" contents)
  string(APPEND rows "{\"${path}\", R\"takt_web_file(${contents})takt_web_file\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"daemon/http/web_files.h\"
std::span<const takt::WebFile> takt::web_files() {
static constexpr WebFile kFiles[] = {
${rows}};
return kFiles;
}
")
