#include "daemon/solver/cbc_process.h"

#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <system_error>

#include "core/mip/program.h"
#include "daemon/solver/wire.h"

namespace takt {
namespace {

std::vector<double> request_of(const mip::Program& program, const mip::Limits& limits) {
    std::vector<double> request;
    const auto put = [&](auto... values) { (request.push_back(static_cast<double>(values)), ...); };
    const auto put_terms = [&](const std::vector<mip::Term>& terms) {
        put(terms.size());
        for (const mip::Term& term : terms) put(term.column, term.factor);
    };
    put(solver_wire::kVersion, limits.nodes, program.columns().size());
    for (const mip::Column& column : program.columns()) put(column.most, column.cost, column.is_integer);
    put(program.rows().size());
    for (const mip::Row& row : program.rows()) {
        put(row.limit, row.is_equation);
        put_terms(row.terms);
    }
    put_terms(program.start());
    return request;
}

/// A child and the socket to it. It does not outlive this object.
class SolverChild {
public:
    SolverChild() = default;
    SolverChild(const SolverChild&) = delete;
    SolverChild& operator=(const SolverChild&) = delete;
    ~SolverChild() {
        end();
        if (socket_ >= 0) close(socket_);
    }

    /// Returns 0, or the number of the error.
    int start(std::string program) {
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return errno;
        socket_ = ends[0];
        posix_spawn_file_actions_t files;
        posix_spawn_file_actions_init(&files);
        posix_spawn_file_actions_adddup2(&files, ends[1], solver_wire::kDescriptor);
        posix_spawn_file_actions_addclosefrom_np(&files, solver_wire::kDescriptor + 1);
        posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO);
        // In a group of its own, Ctrl-C reaches only the parent, which then keeps the best solution.
        posix_spawnattr_t attributes;
        posix_spawnattr_init(&attributes);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
        const std::array<char*, 2> arguments{program.data(), nullptr};
        const int error = posix_spawn(&id_, program.c_str(), &files, &attributes, arguments.data(), environ);
        posix_spawnattr_destroy(&attributes);
        posix_spawn_file_actions_destroy(&files);
        close(ends[1]);
        if (error != 0) id_ = 0;
        return error;
    }

    /// Sends and receives what it can within a few milliseconds. False once the child has hung up.
    bool exchange(std::span<const std::byte>& unsent, std::string& received) const {
        constexpr int kPollMilliseconds = 4;
        pollfd watched{socket_, static_cast<short>(unsent.empty() ? POLLIN : POLLIN | POLLOUT), 0};
        if (poll(&watched, 1, kPollMilliseconds) <= 0) return true;
        if ((watched.revents & POLLOUT) != 0) {
            const ssize_t sent = send(socket_, unsent.data(), unsent.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
            unsent = unsent.subspan(std::max<ssize_t>(sent, 0));
            if (unsent.empty()) shutdown(socket_, SHUT_WR);
        }
        std::array<char, 1 << 16> buffer;
        const ssize_t count = recv(socket_, buffer.data(), buffer.size(), MSG_DONTWAIT);
        if (count > 0) received.append(buffer.data(), count);
        return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
    }

    /// Returns its wait status. A child that is already exiting keeps its own.
    int end() {
        int status = 0;
        if (id_ <= 0) return status;
        kill(id_, SIGKILL);
        while (waitpid(id_, &status, 0) < 0 && errno == EINTR) continue;
        id_ = 0;
        return status;
    }

private:
    pid_t id_ = 0;
    int socket_ = -1;
};

/// Takes the complete replies off the front of `received`. False if they make no sense.
bool take_replies(std::string& received, std::size_t columns, mip::Answer& answer) {
    std::array<double, 2> header{};
    while (received.size() >= sizeof header) {
        std::memcpy(header.data(), received.data(), sizeof header);
        const bool is_bound = header[0] == static_cast<double>(solver_wire::Reply::kBound);
        const std::size_t count = is_bound ? 1 : columns;
        if (header[1] != static_cast<double>(count)) return false;
        if (received.size() < sizeof header + count * sizeof(double)) break;
        if (!is_bound) answer.values.resize(count);
        std::memcpy(is_bound ? &answer.bound : answer.values.data(), received.data() + sizeof header,
                    count * sizeof(double));
        received.erase(0, sizeof header + count * sizeof(double));
    }
    return true;
}

mip::Answer solve_in_child(const std::filesystem::path& path, const mip::Program& program, const mip::Limits& limits) {
    // A child that hangs never reaches a limit on nodes.
    constexpr std::chrono::minutes kLongestUnderNodeLimit(10);
    mip::Answer answer;
    SolverChild child;
    if (const int error = child.start(path.string()); error != 0) {
        answer.failure =
            fmt::format("the solver {} cannot be started: {}", path.string(), std::generic_category().message(error));
        return answer;
    }
    const std::vector<double> request = request_of(program, limits);
    std::span<const std::byte> unsent = std::as_bytes(std::span(request));
    std::string received;
    const auto began = std::chrono::steady_clock::now();
    while (child.exchange(unsent, received)) {
        if (!take_replies(received, program.columns().size(), answer)) return {.failure = "the solver talks nonsense"};
        if (limits.is_over && limits.is_over(!answer.values.empty())) return answer;
        if (limits.nodes > 0 && std::chrono::steady_clock::now() - began > kLongestUnderNodeLimit) return answer;
    }
    const int status = child.end();
    if (WIFSIGNALED(status)) {
        answer.failure = fmt::format("the solver was ended by signal {}", WTERMSIG(status));
    } else if (WEXITSTATUS(status) != 0) {
        answer.failure = fmt::format("the solver exited with status {}", WEXITSTATUS(status));
    }
    return answer;
}

}  // namespace

std::filesystem::path cbc_program() {
    std::error_code unreadable;
    return std::filesystem::read_symlink("/proc/self/exe", unreadable).parent_path() / "takt-cbc";
}

mip::Solver cbc_solver(std::filesystem::path program) {
    return [path = std::move(program)](const mip::Program& task, const mip::Limits& limits) {
        return solve_in_child(path, task, limits);
    };
}

}  // namespace takt
