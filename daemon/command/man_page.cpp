#include "daemon/command/man_page.h"

#include <algorithm>
#include <cctype>
#include <sstream>

namespace takt {
namespace {

/// One line of text, in which nothing is a request, and which can be pasted into a shell.
std::string roff_text(std::string_view text) {
    std::string escaped = "\\&";
    for (const char c : text) {
        switch (c) {
            case '\\':
                escaped += "\\e";
                break;
            case '-':
                escaped += "\\-";
                break;
            case '\'':
                escaped += "\\(aq";
                break;
            case '\n':
                escaped += ' ';
                break;
            default:
                escaped += c;
        }
    }
    return escaped;
}

std::string roff_term(const Argument& argument) {
    if (!argument.names.starts_with('-')) {
        return fmt::format("\\fI{}\\fR{}", roff_text(argument.names),
                           argument.binding.arity == Binding::Arity::kMany ? "..." : "");
    }
    std::string names = argument.names;
    if (const std::size_t comma = names.find(','); comma != std::string::npos) names.insert(comma + 1, " ");
    const std::string value =
        argument.value_name.empty() ? "" : fmt::format(" \\fI{}\\fR", roff_text(argument.value_name));
    return fmt::format("\\fB{}\\fR{}", roff_text(names), value);
}

std::string roff_usage(const std::string& words, const Command& command) {
    std::string usage = fmt::format(R"(\fB{}\fR [\fIOPTION\fR]...)", roff_text(words));
    for (const Argument& argument : command.arguments) {
        if (argument.required) {
            usage += " " + roff_term(argument);
        } else if (!argument.names.starts_with('-')) {
            usage += " [" + roff_term(argument) + "]";
        }
    }
    return usage + "\n";
}

std::string roff_arguments(const Command& command) {
    std::string list;
    for (const Argument& argument : command.arguments) {
        list += fmt::format(".TP\n{}\n{}\n", roff_term(argument), roff_text(argument.help));
    }
    return list;
}

/// Indented lines are examples, and keep their layout.
std::string roff_notes(const std::string& footer) {
    std::string notes = footer.empty() ? "" : ".PP\n";
    std::istringstream lines(footer);
    for (std::string line; std::getline(lines, line);) {
        if (line.empty()) {
            notes += ".PP\n";
        } else {
            notes += line.starts_with(' ') ? ".EX\n" + roff_text(line) + "\n.EE\n" : roff_text(line) + "\n";
        }
    }
    return notes;
}

}  // namespace

std::string man_page(const Command& program, const std::vector<Command>& subcommands, std::string_view version) {
    const bool is_daemon = program.name.ends_with('d');
    std::string title = program.name;
    std::ranges::transform(title, title.begin(), [](char c) { return static_cast<char>(std::toupper(c)); });
    std::string page = fmt::format(".TH {} {} \"\" \"Takt {}\"\n.ad l\n.nh\n", title, is_daemon ? 8 : 1, version);
    page += fmt::format(".SH NAME\n{} \\- {}\n.SH SYNOPSIS\n", program.name, roff_text(program.summary));
    if (program.run) page += roff_usage(program.name, program);
    for (const Command& command : subcommands) page += roff_usage(program.name + " " + command.name, command) + ".br\n";
    page += ".SH OPTIONS\n" + roff_arguments(program);
    page += ".TP\n\\fB\\-h, \\-\\-help\\fR\nShow the help\n.TP\n\\fB\\-\\-version\\fR\nShow the version\n";
    page += roff_notes(program.footer);
    if (!subcommands.empty()) page += ".SH COMMANDS\n";
    for (const Command& command : subcommands) {
        page += fmt::format(".SS {} {}\n{}\n", program.name, command.name, roff_text(command.summary));
        page += roff_arguments(command) + roff_notes(command.footer);
    }
    page += is_daemon ? ".SH SEE ALSO\n.BR takt (1)\n" : ".SH SEE ALSO\n.BR taktd (8)\n";
    return page + ".PP\nThe manual is in \\fIshare/doc/takt\\fR, under the prefix that holds this program.\n";
}

}  // namespace takt
