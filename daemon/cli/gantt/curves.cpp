#include <algorithm>

#include "daemon/cli/gantt/lanes.h"

namespace takt::gantt {
namespace {

/// The part within the axis.
Profile::Curve visible_part(Profile::Curve curve, const Axis& axis) {
    std::erase_if(curve, [&](const StockLevel& level) { return level.time >= axis.period().end; });
    return curve;
}

}  // namespace

std::string area_under(const Profile::Curve& curve, const Axis& axis) {
    std::string path = "M0 0";
    for (const StockLevel& level : curve)
        path += fmt::format("H{:.4f}V{:.6g}", axis.percent(level.time), 0 - level.quantity);
    return path + "H100V0";
}

std::string Lanes::breaches_of(const Profile::Curve& curve, const Limit& limit) {
    std::string drawing;
    for (std::size_t index = 0; index < curve.size(); ++index) {
        const double excess = (curve[index].quantity - limit.quantity) * (limit.is_floor ? -1 : 1);
        if (excess < 1e-6) continue;
        marks_.insert("breach");
        const Span span{curve[index].time, index + 1 < curve.size() ? curve[index + 1].time : axis_.period().end};
        drawing +=
            fmt::format(R"(<rect class="breach" {} height="100%"><title>{:.6g}, which is {} the {}</title></rect>)",
                        axis_.extent(span), curve[index].quantity, limit.is_floor ? "below" : "above", limit.name);
    }
    return drawing;
}

std::string Lanes::curve_lane(std::string_view kind, const std::string& name, const Profile::Curve& curve,
                              const std::vector<Limit>& limits) {
    constexpr double kTop = 16;
    constexpr double kHeight = 48;
    const auto [least, most] = std::ranges::minmax(curve, {}, &StockLevel::quantity);
    const double low = std::min(0.0, least.quantity);
    double high = std::max(0.0, most.quantity);
    for (const Limit& limit : limits) high = std::max(high, limit.quantity);
    if (high == low) high = 1;

    std::string drawing;
    for (const Limit& limit : limits) drawing += breaches_of(curve, limit);
    drawing += fmt::format(
        R"(<svg y="{}" height="{}" viewBox="0 {} 100 {}" preserveAspectRatio="none" overflow="visible"><path class="{}" d="{}"/></svg>)",
        kTop, kHeight, -high, high - low, kind, area_under(curve, axis_));
    for (const Limit& limit : limits) {
        const double height = kTop + kHeight * (high - limit.quantity) / (high - low);
        drawing += fmt::format(
            R"(<line class="limit" x2="100%" y1="{0:.1f}" y2="{0:.1f}"/><text class="limit" x="{1}" y="{2:.1f}">{3} {4:.10g}</text>)",
            height, limit.is_floor || limits.size() == 1 ? 4 : 160, height - 3, limit.name, limit.quantity);
    }
    const std::string note = kind == "load" ? fmt::format("in use, peak {:.6g}", most.quantity)
                                            : fmt::format("stock, {:.6g} to {:.6g}", least.quantity, most.quantity);
    return lane("curve", name, note, drawing);
}

std::string Lanes::curves() {
    std::string text;
    for (int position = 0; position < scenario_.plant().resources_size(); ++position) {
        const v1::Resource& resource = scenario_.plant().resources(position);
        text += curve_lane("load", resource.id(), profile_.resources[position], {{"capacity", resource.capacity()}});
    }
    for (int position = 0; position < scenario_.materials_size(); ++position) {
        const v1::Material& material = scenario_.materials(position);
        const Profile::Curve curve = visible_part(profile_.stocks[position], axis_);
        std::vector<Limit> limits;
        if (material.safety_stock() > 0) {
            limits.push_back({"safety stock", material.safety_stock(), true});
        } else if (std::ranges::min(curve, {}, &StockLevel::quantity).quantity < 0) {
            limits.push_back({"level", 0, true});
        }
        // A maximum that is far off would flatten the curve.
        const double peak = std::ranges::max(curve, {}, &StockLevel::quantity).quantity;
        if (material.has_max_stock() && material.max_stock() <= 2 * peak)
            limits.push_back({"maximum", material.max_stock()});
        text += curve_lane("stock", material.id(), curve, limits);
    }
    return text;
}

}  // namespace takt::gantt
