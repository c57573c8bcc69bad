#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "proto/values/result.h"

/// Describes a command line as plain data, so that only one source file has to compile the parser.
namespace takt {

enum class ExitStatus { kDone = 0, kCheckFailed = 1, kBadInput = 2 };

/// Where an argument's text goes. Made by `into`.
struct Binding {
    enum class Arity { kFlag, kOne, kMany };
    Arity arity = Arity::kOne;
    std::function<Result<>(const std::string&)> assign;
};

/// A variable keeps its value unless its argument is given, and must outlive the command.
Binding into(bool& flag);
Binding into(std::string& text);
Binding into(std::vector<std::string>& texts);
Binding into(unsigned& count);
Binding into(std::uint64_t& count);
Binding into(double& number);
/// Any form that `parse_duration` reads.
Binding into(std::chrono::milliseconds& duration);

template <typename Value>
Binding into(std::optional<Value>& maybe) {
    Value probe{};
    return {into(probe).arity,
            [&maybe](const std::string& text) { return into(maybe ? *maybe : maybe.emplace()).assign(text); }};
}

struct Argument {
    /// "-o,--output" for an option, "FILE" for a positional argument.
    std::string names;
    /// What the help calls an option's value, such as "DURATION". Empty for flags and positional arguments.
    std::string value_name;
    std::string help;
    Binding binding;
    bool required = false;
};

struct Command {
    std::string name;
    std::string summary;
    std::vector<Argument> arguments;
    /// Runs once the arguments are assigned; it usually owns their variables, through a shared pointer. An error goes
    /// to stderr and gives kBadInput. Empty for a program that only has subcommands.
    std::function<Result<ExitStatus>()> run;
    /// Examples and notes for the end of the help.
    std::string footer;
};

/// Parses the command line, answers --help, --version and --man-page, and runs the program or the subcommand named.
/// Returns the process's exit status.
int run_program(const Command& program, const std::vector<Command>& subcommands, int argc, const char* const* argv);

}  // namespace takt
