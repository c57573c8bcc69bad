#pragma once

#include <string>
#include <vector>

#include "daemon/cli/screen/plant_view.h"
#include "daemon/cli/screen/terminal.h"

/// A plant's dispatch lists as text. All of it is printable; only a screen has styles.
namespace takt {

/// The plan's time, version and figures on one line, or why there is none.
std::string headline(const PlantView& view);

/// A machine's whole list, a row for each entry.
std::string machine_table(const PlantView& view, const v1::DispatchList& list);

/// The next few entries of a list on one line.
std::string queue_line(const v1::DispatchList& list);

std::string news_line(const PlantView& view, const News& news);

std::vector<std::string> machine_screen(const PlantView& view, const std::string& machine);

/// A row for each machine, with its coming work as bars on a time line, above the latest events.
std::vector<std::string> plant_screen(const PlantView& view, ScreenSize size);

}  // namespace takt
