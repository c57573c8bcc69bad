// takt-cbc: solves one program with CBC for the takt or taktd that started it.
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <climits>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <span>
#include <string>
#include <vector>

#include "daemon/solver/wire.h"

namespace {

namespace wire = takt::solver_wire;

/// The numbers that the parent sent, in turn.
class CbcRequest {
public:
    CbcRequest() {
        std::size_t bytes = 0;
        for (ssize_t count = 1; count > 0; bytes += std::max<ssize_t>(count, 0)) {
            numbers_.resize(bytes / sizeof(double) + (1 << 14));
            count = recv(wire::kDescriptor, reinterpret_cast<char*>(numbers_.data()) + bytes,
                         numbers_.size() * sizeof(double) - bytes, 0);
        }
        numbers_.resize(bytes / sizeof(double));
    }

    double number() { return next_ < numbers_.size() ? numbers_[next_++] : 0; }
    int count() { return static_cast<int>(std::min<double>(number(), INT_MAX)); }

private:
    std::vector<double> numbers_;
    std::size_t next_ = 0;
};

void load_program(CbcRequest& request, OsiClpSolverInterface& solver) {
    const int columns = request.count();
    std::vector<double> most;
    std::vector<double> costs;
    std::vector<int> integers;
    for (int column = 0; column < columns; ++column) {
        most.push_back(std::min(request.number(), solver.getInfinity()));
        costs.push_back(request.number());
        if (request.count() != 0) integers.push_back(column);
    }
    const int rows = request.count();
    std::vector<double> row_least;
    std::vector<double> row_most;
    std::vector<CoinBigIndex> starts;
    std::vector<int> lengths;
    std::vector<int> indices;
    std::vector<double> factors;
    for (int row = 0; row < rows; ++row) {
        row_most.push_back(request.number());
        row_least.push_back(request.count() != 0 ? row_most.back() : -solver.getInfinity());
        starts.push_back(static_cast<CoinBigIndex>(indices.size()));
        lengths.push_back(request.count());
        for (int term = 0; term < lengths.back(); ++term) {
            indices.push_back(request.count());
            factors.push_back(request.number());
        }
    }
    starts.push_back(static_cast<CoinBigIndex>(indices.size()));
    const CoinPackedMatrix matrix(false, columns, rows, starts.back(), factors.data(), indices.data(), starts.data(),
                                  lengths.data());
    solver.messageHandler()->setLogLevel(0);
    solver.loadProblem(matrix, nullptr, most.data(), costs.data(), row_least.data(), row_most.data());
    solver.setInteger(integers.data(), static_cast<int>(integers.size()));
}

/// Tells the parent of each better solution and bound.
class CbcReporter {
public:
    explicit CbcReporter(int columns) : columns_(columns) {}

    void report_solution(const CbcModel& model) {
        if (model.bestSolution() == nullptr || model.getNumCols() != columns_ || model.getObjValue() >= objective_)
            return;
        objective_ = model.getObjValue();
        send_reply(wire::Reply::kSolution, std::span(model.bestSolution(), columns_));
    }

    void report_bound(double bound) {
        if (bound < bound_ + 1e-4 || bound > 1e30) return;
        bound_ = bound;
        send_reply(wire::Reply::kBound, std::span(&bound_, 1));
    }

private:
    static void send_reply(wire::Reply kind, std::span<const double> values) {
        std::vector<double> reply{static_cast<double>(kind), static_cast<double>(values.size())};
        reply.insert(reply.end(), values.begin(), values.end());
        for (auto unsent = std::as_bytes(std::span(reply)); !unsent.empty();) {
            const ssize_t sent = send(wire::kDescriptor, unsent.data(), unsent.size(), MSG_NOSIGNAL);
            if (sent <= 0) _exit(1);
            unsent = unsent.subspan(sent);
        }
    }

    int columns_;
    double objective_ = COIN_DBL_MAX;
    double bound_ = -COIN_DBL_MAX;
};

class CbcListener : public CbcEventHandler {
public:
    explicit CbcListener(CbcReporter& reporter) : reporter_(&reporter) {}

    using CbcEventHandler::event;
    CbcAction event(CbcEvent which) override {
        // Heuristics search small programs of their own, with copies of this listener.
        if (model_->parentModel() != nullptr) return noAction;
        if (which == node || which == solution || which == heuristicSolution) reporter_->report_solution(*model_);
        if (which == treeStatus) reporter_->report_bound(model_->getBestPossibleObjValue());
        return noAction;
    }

    [[nodiscard]] CbcEventHandler* clone() const override { return new CbcListener(*this); }

private:
    CbcReporter* reporter_;
};

using CbcStart = std::vector<std::pair<std::string, double>>;

/// Fixes the columns that the start names, and finds the others by a short search.
CbcStart complete_start(CbcRequest& request, const OsiClpSolverInterface& solver, CbcReporter& reporter) {
    constexpr int kMostNodes = 200;
    const int count = request.count();
    if (count == 0) return {};
    CbcModel model(solver);
    for (int term = 0; term < count; ++term) {
        const int column = request.count();
        const double value = request.number();
        model.solver()->setColBounds(column, value, value);
    }
    model.setLogLevel(0);
    model.setMaximumNodes(kMostNodes);
    model.setNumberStrong(0);
    model.setNumberBeforeTrust(0);
    model.initialSolve();
    model.branchAndBound();
    reporter.report_solution(model);
    CbcStart start;
    for (int column = 0; model.bestSolution() != nullptr && column < solver.getNumCols(); ++column) {
        if (solver.isInteger(column)) start.emplace_back(solver.getColName(column), model.bestSolution()[column]);
    }
    return start;
}

void solve_request(CbcRequest& request) {
    const int node_limit = request.count();
    OsiClpSolverInterface solver;
    load_program(request, solver);
    CbcReporter reporter(solver.getNumCols());
    const CbcStart start = complete_start(request, solver, reporter);
    solver.initialSolve();
    if (solver.isProvenOptimal()) reporter.report_bound(solver.getObjValue());

    CbcModel model(solver);
    CbcSolverUsefulData settings;
    CbcMain0(model, settings);
    const CbcListener listener(reporter);
    model.passInEventHandler(&listener);
    model.setMIPStart(start);
    const std::string nodes = std::to_string(node_limit > 0 ? node_limit : INT_MAX);
    // With preprocessing, CBC 2.10 can crash on a MIP start, and can call a feasible program infeasible. Its
    // general cuts cost more time than they save on these programs, which bring their own.
    std::vector<const char*> arguments{"takt-cbc", "-log",  "0",   "-slog",     "0",          "-preprocess",
                                       "off",      "-cuts", "off", "-maxNodes", nodes.c_str()};
    arguments.insert(arguments.end(), {"-solve", "-quit"});
    CbcMain1(
        static_cast<int>(arguments.size()), arguments.data(), model, [](CbcModel*, int) { return 0; }, settings);
    reporter.report_solution(model);
    if (model.bestSolution() != nullptr)
        reporter.report_bound(model.isProvenOptimal() ? model.getObjValue() : model.getBestPossibleObjValue());
}

}  // namespace

int main() {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // If memory runs out, the kernel should take this process and leave the daemon.
    std::ofstream("/proc/self/oom_score_adj") << 1000;
    CbcRequest request;
    if (request.number() != wire::kVersion) {
        std::fputs("takt-cbc is started by takt and taktd of the same version, and has no use by itself.\n", stderr);
        return 2;
    }
    solve_request(request);
    return 0;
}
