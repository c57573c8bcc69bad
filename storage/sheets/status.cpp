#include "storage/sheets/status.h"

#include <algorithm>

#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::string_view kClosedWords =
    "closed|close|cancelled|canceled|cancel|canc|complete|completed|done|finished|ended|shipped|delivered|invoiced|"
    "void|"
    "voided|deleted|archived|obsolete|rejected|aborted|teco|clsd|dlv|dlfl|dlt|cnf|fechada|fechado|encerrada|encerrado|"
    "cancelada|cancelado|concluida|concluido|finalizada|finalizado|entregue|faturada|faturado|anulada|anulado|"
    "abgeschlossen|storniert|erledigt|cerrada|cerrado|terminada|terminado";
constexpr std::string_view kHeldWords =
    "hold|held|onhold|blocked|stopped|suspended|locked|lkd|suspensa|suspenso|bloqueada|bloqueado|espera|gesperrt";
constexpr std::string_view kOpenWords =
    "open|o|new|active|released|unreleased|firm|planned|scheduled|confirmed|created|draft|started|progress|inprogress|"
    "process|running|ready|pending|approved|submitted|waiting|late|wip|rel|crtd|pcnf|pdlv|aberta|aberto|nova|liberada|"
    "liberado|planejada|programada|confirmada|iniciada|andamento|pendente|offen|freigegeben";
constexpr std::string_view kDenyingWords = "not|un|partial|partially|partly|part|nao|parcial|parcialmente";
constexpr std::string_view kIdleWords =
    "order|job|work|wo|status|technically|fully|reported|as|to|and|by|customer|short|ordem|totalmente";
/// SAP lists all that has happened to an order, and a single one of these ends it.
constexpr std::string_view kClosingCodes = "teco|clsd|dlv|dlfl|dlt|cnf";

}  // namespace

Standing standing_of(std::string_view status) {
    std::vector<std::string> words = words_of(status);
    if (words.empty()) return Standing::kOpen;
    std::erase_if(words, [](const std::string& word) { return is_digits(word) || is_among(word, kIdleWords); });
    const auto count = [&words](std::string_view list) {
        return std::ranges::count_if(words, [list](const std::string& word) { return is_among(word, list); });
    };
    if (count(kDenyingWords) > 0) return Standing::kOpen;
    if (count(kClosingCodes) > 0 || (!words.empty() && count(kClosedWords) == std::ssize(words)))
        return Standing::kClosed;
    if (count(kHeldWords) > 0) return Standing::kHeld;
    return count(kOpenWords) > 0 && count(kClosedWords) == 0 ? Standing::kOpen : Standing::kUnknown;
}

}  // namespace takt::sheets
