#include "daemon/cli/gantt/lanes.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "proto/values/text.h"

namespace takt::gantt {
namespace {

constexpr double kLetterPixels = 6.6;

Span span_of(const google::protobuf::Timestamp& start, const google::protobuf::Timestamp& end) {
    return {to_time(start), to_time(end)};
}

std::string_view kind_of(const v1::Order& order) {
    if (!order.family().empty()) return order.family();
    return order.product().empty() ? order.id() : order.product();
}

Span longest_open_part(Span span, const checking::Spans& closed) {
    checking::Spans open;
    checking::append_outside(span, closed, open);
    return open.empty() ? span : std::ranges::max(open, {}, [](Span part) { return part.end - part.start; });
}

}  // namespace

std::string lane(std::string_view kind, std::string_view name, std::string_view note, std::string_view drawing) {
    return fmt::format(
        R"(<div class="row {0}"><div class="head"><b title="{1}">{1}</b><span>{2}</span></div><svg>{3}</svg></div>)"
        "\n",
        kind, escape(name), note, drawing);
}

Lanes::Lanes(const v1::Scenario& scenario, const v1::Schedule& schedule, const Profile& profile,
             const PlantClock& clock, const Axis& axis)
    : scenario_(scenario),
      schedule_(schedule),
      profile_(profile),
      clock_(clock),
      axis_(axis),
      rows_by_order_(scenario.orders_size()) {
    std::unordered_map<std::string_view, int> positions;
    std::unordered_map<std::string_view, std::size_t> kinds;
    for (const v1::Order& entry : scenario.orders()) {
        positions.emplace(entry.id(), positions.size());
        const auto [kind, is_new] = kinds.emplace(kind_of(entry), kinds.size());
        if (is_new) kinds_.push_back(kind->first);
        colours_.push_back(kind->second % kColours);
    }
    for (int row = 0; row < std::ssize(profile.operations); ++row) {
        const v1::Operation& listed = schedule.operations(row);
        orders_.push_back(positions[listed.order()]);
        rows_by_machine_[listed.machine()].push_back(row);
        if (!listed.auxiliary()) rows_by_order_[orders_.back()].push_back(row);
    }
    for (const v1::Machine& entry : scenario.plant().machines())
        machine_positions_.emplace(entry.id(), machine_positions_.size());
    for (const Profile::Machine& entry : profile.machines)
        longest_queue_ = std::max(longest_queue_, std::ranges::max(entry.queue, {}, &StockLevel::quantity).quantity);
}

Seconds Lanes::tardiness_of(int order) const {
    const v1::Order& source = scenario_.orders(order);
    const Time due = std::min(source.has_due() ? to_time(source.due()) : kNever,
                              source.has_deadline() ? to_time(source.deadline()) : kNever);
    return std::max<Seconds>(0, profile_.order_ends[order].value_or(due) - due);
}

std::string Lanes::mark(std::string_view kind, Span span, Band band) {
    if (span.end <= std::max(span.start, axis_.period().start)) return {};
    marks_.insert(kind);
    return fmt::format(R"(<rect class="{}" {} y="{}" height="{}"/>)", kind, axis_.extent(span), band.top, band.height);
}

/// Its own viewport cuts off a label that is wider than was reckoned.
std::string Lanes::label(Span span, Band band, const std::string& text) const {
    const int level = axis_.level_for(span, 5 + kLetterPixels * static_cast<double>(display_width(text)));
    if (level == axis_.zoom_levels() && axis_.level_for(span, 4 * kLetterPixels) == level) return {};
    return fmt::format(R"(<svg class="from{}" {}><text x="3" y="{}">{}</text></svg>)",
                       std::min(level, axis_.zoom_levels() - 1), axis_.extent(span), band.top + band.height / 2 + 4,
                       escape(text));
}

std::string Lanes::bar(int row, Band band, const std::string& text) {
    const v1::Operation& listed = schedule_.operations(row);
    Span work = span_of(listed.start(), listed.end());
    marks_.insert(listed.auxiliary() ? "auxiliary" : "work");
    std::string drawing =
        fmt::format(R"(<rect class="{} c{}" {} y="{}" height="{}"/>)", listed.auxiliary() ? "auxiliary" : "work",
                    colours_[orders_[row]], axis_.extent(work), band.top, band.height);
    // Work pauses over closed time, where its label would be hidden.
    const auto position = machine_positions_.find(listed.machine());
    if (position != machine_positions_.end())
        work = longest_open_part(work, profile_.machines[position->second].closed);
    return drawing + label(work, band, text);
}

std::string Lanes::details(int row) const {
    const v1::Operation& listed = schedule_.operations(row);
    const Profile::Operation& extra = profile_.operations[row];
    const v1::Order& owner = scenario_.orders(orders_[row]);
    std::string text =
        fmt::format("{}, step {}, lot {}\n", escape(listed.order()), escape(listed.step()), lot_of(listed));
    if (!owner.product().empty()) text += fmt::format("{:.10g} × {}\n", quantity_of(listed), escape(owner.product()));
    if (!listed.machine().empty())
        text += fmt::format("On {}{}\n", escape(listed.machine()), listed.auxiliary() ? ", as an auxiliary" : "");
    const auto add = [&](std::string_view what, Span span) {
        if (span.end <= span.start) return;
        text +=
            fmt::format("{}: {} to {} ({})\n", what, clock_.show(span.start, "%a %d %b %H:%M"),
                        clock_.show(span.end, clock_.is_same_day(span.start, span.end) ? "%H:%M" : "%a %d %b %H:%M"),
                        clock_.show_span(span.end - span.start));
    };
    const Time start = to_time(listed.start());
    const Time leave = to_time(listed.leave());
    add("Lot waits", {extra.ready, start - extra.transfer_in});
    add("Setup", span_of(listed.setup_start(), listed.setup_end()));
    add("Transfer in", {start - extra.transfer_in, start});
    add("Work", span_of(listed.start(), listed.end()));
    add("Held in the machine", {to_time(listed.end()), leave - extra.transfer_out});
    add("Transfer out", {leave - extra.transfer_out, leave});
    if (const Seconds late = tardiness_of(orders_[row]); late > 0)
        text += "The order is late by " + clock_.show_span(late);
    return fmt::format("<title>{}</title>", text.ends_with('\n') ? text.substr(0, text.size() - 1) : text);
}

std::string Lanes::operation(int row) {
    constexpr Band kBar{6, 22};
    constexpr Band kAround{9, 16};
    constexpr Band kThread{16, 2};
    constexpr Band kFlag{2, 4};
    const v1::Operation& listed = schedule_.operations(row);
    const Profile::Operation& extra = profile_.operations[row];
    const Time arrives = to_time(listed.start()) - extra.transfer_in;
    const Time goes = to_time(listed.leave()) - extra.transfer_out;
    const Span setup = span_of(listed.setup_start(), listed.setup_end());
    std::string drawing = "<g>" + details(row) + mark("setup", setup, kAround);
    drawing += mark("transfer", {arrives, to_time(listed.start())}, kAround);
    if (setup.start < setup.end) drawing += mark("idle", {setup.end, arrives}, kThread);
    drawing += mark("blocked", {to_time(listed.end()), goes}, kAround);
    drawing += mark("transfer", {goes, to_time(listed.leave())}, kAround);
    drawing +=
        bar(row, kBar, lot_of(listed) > 1 ? fmt::format("{} #{}", listed.order(), lot_of(listed)) : listed.order());
    if (tardiness_of(orders_[row]) > 0) drawing += mark("late", span_of(listed.start(), listed.end()), kFlag);
    return drawing + "</g>\n";
}

/// One path for them all, as a year has a thousand nights and weekends.
std::string Lanes::stretches(std::string_view kind, const checking::Spans& spans) {
    if (spans.empty()) return {};
    marks_.insert(kind);
    std::string path;
    for (const Span span : spans)
        path += fmt::format("M{:.4f} 0V1H{:.4f}V0z", axis_.percent(span.start), axis_.percent(span.end));
    return fmt::format(R"(<svg viewBox="0 0 100 1" preserveAspectRatio="none"><path class="{}" d="{}"/></svg>)", kind,
                       path);
}

std::string Lanes::machine(int position) {
    const v1::Machine& source = scenario_.plant().machines(position);
    const Profile::Machine& times = profile_.machines[position];
    std::string drawing;
    for (const int row : rows_by_machine_[source.id()]) drawing += operation(row);
    drawing += stretches("closed", times.closed);
    for (const Span down : times.down) drawing += mark("down", down, {0, 42});
    const double queue = std::ranges::max(times.queue, {}, &StockLevel::quantity).quantity;
    if (queue > 0) {
        marks_.insert("queue");
        drawing += fmt::format(
            R"(<svg y="30" height="12" viewBox="0 {} 100 {}" preserveAspectRatio="none"><path class="queue" d="{}"><title>Lots waiting: at most {}</title></path></svg>)",
            -longest_queue_, longest_queue_, area_under(times.queue, axis_), queue);
    }
    const std::size_t count = rows_by_machine_[source.id()].size();
    return lane(
        "machine", source.id(),
        source.name().empty() ? fmt::format("{} operation{}", count, count == 1 ? "" : "s") : escape(source.name()),
        drawing);
}

std::string Lanes::unmachined() {
    std::vector<int> rows = rows_by_machine_[""];
    std::ranges::stable_sort(rows, {}, [&](int row) { return to_time(schedule_.operations(row).start()); });
    std::vector<std::pair<Time, std::string>> tracks;
    for (const int row : rows) {
        const v1::Operation& listed = schedule_.operations(row);
        auto track =
            std::ranges::find_if(tracks, [&](const auto& other) { return other.first <= to_time(listed.start()); });
        if (track == tracks.end()) track = tracks.emplace(track);
        track->first = to_time(listed.leave());
        track->second += operation(row);
    }
    std::string text;
    for (const auto& track : tracks) text += lane("machine", text.empty() ? "No machine" : "", "", track.second);
    return text;
}

std::string Lanes::machines() {
    std::string text;
    for (int position = 0; position < scenario_.plant().machines_size(); ++position) text += machine(position);
    return text + unmachined();
}

std::string Lanes::order(int position) {
    constexpr Band kBar{6, 16};
    const Time end = profile_.order_ends[position].value_or(kLongAgo);
    const Seconds late = tardiness_of(position);
    std::string drawing = mark("late", {end - late, end}, {2, 4});
    std::string holds;
    std::string bars;
    for (const int row : rows_by_order_[position]) {
        const v1::Operation& listed = schedule_.operations(row);
        const Profile::Operation& extra = profile_.operations[row];
        const Time arrives = to_time(listed.start()) - extra.transfer_in;
        drawing += mark("waiting", {extra.ready, arrives}, {13, 2});
        holds += mark("blocked", {to_time(listed.end()), to_time(listed.leave()) - extra.transfer_out}, {8, 12});
        holds += mark("transfer", {arrives, to_time(listed.start())}, {8, 12});
        bars +=
            "<g>" + details(row) + bar(row, kBar, listed.machine().empty() ? listed.step() : listed.machine()) + "</g>";
    }
    drawing += holds + bars;
    const v1::Order& source = scenario_.orders(position);
    const auto add_date = [&](std::string_view what, Time time) {
        if (time < axis_.period().start || time > axis_.period().end) return;
        marks_.insert("due");
        drawing += fmt::format(
            R"(<svg x="{:.4f}%" overflow="visible"><path class="due" d="M-5 0h10l-4 7v19h-2V7z"><title>{} {}</title></path></svg>)",
            axis_.percent(time), what, clock_.show(time));
    };
    if (source.has_due()) add_date("Due", to_time(source.due()));
    if (source.has_deadline()) add_date("Deadline", to_time(source.deadline()));
    return lane("order", source.id(), late > 0 ? fmt::format("<em>{} late</em>", clock_.show_span(late)) : "", drawing);
}

std::string Lanes::orders(const std::vector<int>& positions) {
    std::string text;
    for (const int position : positions) text += order(position);
    return text;
}

}  // namespace takt::gantt
