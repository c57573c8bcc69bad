#include "daemon/command/command.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cstdio>
#include <exception>

#include "daemon/command/man_page.h"
#include "proto/values/text.h"

namespace takt {
namespace {

void declare_argument(CLI::App& app, const Argument& argument) {
    const auto assign = [&argument](const CLI::results_t& texts) {
        for (const std::string& text : texts) {
            if (const Result<> assigned = argument.binding.assign(text); !assigned) {
                throw CLI::ValidationError(argument.names.substr(argument.names.rfind(',') + 1),
                                           assigned.error().message);
            }
        }
        return true;
    };
    if (argument.binding.arity == Binding::Arity::kFlag) {
        app.add_flag_callback(
            argument.names, [assign] { assign({""}); }, argument.help);
        return;
    }
    CLI::Option* option = app.add_option(argument.names, CLI::callback_t(assign), argument.help);
    option->type_name(argument.value_name)->required(argument.required);
    if (argument.binding.arity == Binding::Arity::kMany) {
        option->expected(1, -1)->allow_extra_args(!argument.names.starts_with('-'))->take_all();
    } else {
        option->take_last();
    }
}

void declare_command(CLI::App& app, const Command& command) {
    app.footer(command.footer);
    for (const Argument& argument : command.arguments) declare_argument(app, argument);
}

// Empty unless the first word, where a subcommand belongs, is none.
std::string mistyped_command(const std::vector<Command>& subcommands, std::string_view word) {
    std::vector<std::string_view> names;
    names.reserve(subcommands.size());
    for (const Command& command : subcommands) names.emplace_back(command.name);
    if (names.empty() || word.starts_with('-') || std::ranges::count(names, word) > 0) return {};
    return fmt::format("{} is not a command; {}", quote(word), suggest(word, names));
}

int report_failure(const std::string& speaker, const std::string& message) {
    fmt::print(stderr, "{}: {}\n", speaker, message);
    return static_cast<int>(ExitStatus::kBadInput);
}

}  // namespace

int run_program(const Command& program, const std::vector<Command>& subcommands, int argc, const char* const* argv) {
    if (argc == 2 && std::string_view(argv[1]) == "--man-page") {
        fmt::print("{}", man_page(program, subcommands, TAKT_VERSION));
        return static_cast<int>(ExitStatus::kDone);
    }
    CLI::App app(program.summary, program.name);
    app.set_help_flag("-h,--help", "Show this help");
    app.set_version_flag("--version", program.name + " " + TAKT_VERSION, "Show the version");
    app.require_subcommand(0, 1);
    app.get_formatter()->label("REQUIRED", "");
    declare_command(app, program);
    const Command* chosen = &program;
    std::string speaker = program.name;
    for (const Command& command : subcommands) {
        CLI::App* subcommand = app.add_subcommand(command.name, command.summary);
        declare_command(*subcommand->group("Commands"), command);
        subcommand->preparse_callback([&](std::size_t /*remaining*/) {
            chosen = &command;
            speaker += " " + command.name;
        });
    }
    try {
        app.parse(argc, argv);
        if (!chosen->run) {
            fmt::print(stderr, "{}", app.help());
            return static_cast<int>(ExitStatus::kBadInput);
        }
        const Result<ExitStatus> status = chosen->run();
        return status ? static_cast<int>(*status) : report_failure(speaker, status.error().message);
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        const std::string mistyped = argc > 1 ? mistyped_command(subcommands, argv[1]) : "";
        return report_failure(speaker, fmt::format("{}\nSee \"{} --help\".",
                                                   mistyped.empty() ? printable(error.what()) : mistyped, speaker));
    } catch (const std::exception& error) {
        return report_failure(speaker, printable(error.what()));
    }
}

}  // namespace takt
