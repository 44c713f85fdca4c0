#include "host/codegen/loops.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/codegen/chains.hpp"
#include "host/codegen/printer.hpp"

namespace brink {
namespace {

class LoopFinder {
 public:
  LoopFinder(const Routine& routine, std::string target, bool single_precision, bool is_shared_out)
      : code_(routine.program.code),
        routine_(routine),
        target_(std::move(target)),
        single_precision_(single_precision),
        is_shared_out_(is_shared_out),
        uses_(code_.size()),
        piece_of_(code_.size(), -1) {
    for (const Instruction& step : code_) for_each_operand(step, [&](int operand) { ++uses_[operand]; });
    for (const Routine::Store& store : routine.stores) ++uses_[store.value];
  }

  Loops loops() && {
    const std::vector<bool> is_kept = values_to_keep();
    for (int i = 0; i < std::ssize(code_); ++i) {
      if (!is_kept[i]) continue;
      add_piece(i, "scratch", static_cast<int>(pieces_.size()));
      piece_of_[i] = loops_.scratch++;
    }
    const auto schedule = is_shared_out_ ? &LoopFinder::schedule_by_depth : &LoopFinder::schedule_in_turn;
    (this->*schedule)(0);
    for (const Routine::Store& store : routine_.stores) add_piece(store.value, target_, store.target);
    (this->*schedule)(loops_.scratch);
    loops_.table.push_back(-1);
    loops_.body = is_shared_out_ ? body_for_a_block() : body_for_a_thread();
    return std::move(loops_);
  }

 private:
  struct Piece {
    int shape;
    std::vector<int> indices;
    std::vector<int> needs;  // earlier pieces
  };

  template <class Visit>
  static void for_each_operand(const Instruction& step, const Visit& visit) {
    for (const int operand : step.operands) {
      if (step.is_operation() && operand >= 0) visit(operand);
    }
  }

  // Those used twice, links in a long chain such as a sum over patches, and whatever a store must not work out
  // itself since an earlier store may have changed a slot that it reads.
  std::vector<bool> values_to_keep() const {
    // Shorter pieces have fewer shapes, and compile sooner. What is shown is worked out too seldom to lose by
    // it.
    const int most_operations = target_ == "slot" ? 16 : 4;
    std::vector<bool> is_kept(code_.size());
    std::vector<int> sizes(code_.size());
    for (std::size_t i = 0; i < code_.size(); ++i) {
      if (!code_[i].is_operation()) continue;
      sizes[i] = 1;
      for_each_operand(code_[i], [&](int operand) { sizes[i] += is_kept[operand] ? 0 : sizes[operand]; });
      is_kept[i] = uses_[i] > 1 || sizes[i] >= most_operations;
    }
    for (const Routine::Store& store : routine_.stores) {
      bool is_safe = true;
      for (std::vector<int> open = {store.value}; !open.empty();) {
        const int next = open.back();
        open.pop_back();
        if (is_kept[next]) continue;
        is_safe =
            is_safe && (code_[next].code != Instruction::Code::slot || code_[next].operands[0] == store.target);
        for_each_operand(code_[next], [&](int operand) { open.push_back(operand); });
      }
      if (!is_safe && target_ == "slot") is_kept[store.value] = true;
    }
    return is_kept;
  }

  void add_piece(int root, const std::string& array, int place) {
    Piece piece;
    const auto entry = [&](const std::string& of, int index) {
      piece.indices.push_back(index);
      return fmt::format("{}[at[{}]]", of, piece.indices.size() - 1);
    };
    Printer printer(routine_.program, {single_precision_}, [&](int value) {
      if (piece_of_[value] >= 0) return entry("scratch", piece.needs.emplace_back(piece_of_[value]));
      const char* input = Printer::array_of(code_[value].code);
      return input == nullptr ? std::string() : entry(input, code_[value].operands[0]);
    });
    const std::string result = printer.value(root);
    printer.line(fmt::format("{} = {};", entry(array, place), result));
    printer.line(fmt::format("at += {};", piece.indices.size()));
    piece.shape = shapes_.try_emplace(printer.text(), shapes_.size()).first->second;
    pieces_.push_back(std::move(piece));
  }

  // Orders the pieces from `first` on: the shape of the earliest that is ready, for as long as any of it is
  // ready.
  void schedule_in_turn(int first) {
    std::vector<int> waiting(pieces_.size());
    std::vector<std::vector<int>> followers(pieces_.size());
    std::set<int> ready;
    std::map<int, std::set<int>> ready_by_shape;
    const auto release = [&](int piece) {
      ready.insert(piece);
      ready_by_shape[pieces_[piece].shape].insert(piece);
    };
    for (int piece = first; piece < std::ssize(pieces_); ++piece) {
      for (const int needed : pieces_[piece].needs) {
        if (needed < first) continue;
        ++waiting[piece];
        followers[needed].push_back(piece);
      }
      if (waiting[piece] == 0) release(piece);
    }
    while (!ready.empty()) {
      const int shape = pieces_[*ready.begin()].shape;
      loops_.table.insert(loops_.table.end(), {shape, 0});
      const std::size_t count = loops_.table.size() - 1;
      for (std::set<int>& alike = ready_by_shape[shape]; !alike.empty(); ++loops_.table[count]) {
        const int piece = alike.extract(alike.begin()).value();
        ready.erase(piece);
        loops_.table.insert(loops_.table.end(), pieces_[piece].indices.begin(), pieces_[piece].indices.end());
        for (const int follower : followers[piece]) {
          if (--waiting[follower] == 0) release(follower);
        }
      }
    }
  }

  // The same, but no piece needs another of its own loop. Each loop also lists the width of its entries.
  void schedule_by_depth(int first) {
    std::vector<int> depths(pieces_.size());
    std::map<std::pair<int, int>, std::vector<int>> by_depth_and_shape;
    for (int piece = first; piece < std::ssize(pieces_); ++piece) {
      for (const int needed : pieces_[piece].needs) depths[piece] = std::max(depths[piece], depths[needed]);
      by_depth_and_shape[{++depths[piece], pieces_[piece].shape}].push_back(piece);
    }
    for (const auto& [key, alike] : by_depth_and_shape) {
      loops_.table.insert(loops_.table.end(), {key.second, static_cast<int>(alike.size()),
                                               static_cast<int>(pieces_[alike[0]].indices.size())});
      for (const int piece : alike)
        loops_.table.insert(loops_.table.end(), pieces_[piece].indices.begin(), pieces_[piece].indices.end());
    }
  }

  std::string body_for_a_thread() const {
    std::string cases;
    for (const auto& [text, shape] : shapes_)
      cases += fmt::format("    case {}: do {{\n{}    }} while (--count > 0); break;\n", shape, text);
    return fmt::format(R"(    for (int shape = *at++; shape >= 0; shape = *at++) {{
    int count = *at++;
    switch (shape) {{
{}    }}}}
)",
                       cases);
  }

  std::string body_for_a_block() const {
    std::string cases;
    for (const auto& [text, shape] : shapes_)
      cases += fmt::format("    case {}: {{\n{}    }} break;\n", shape, text);
    return fmt::format(R"(    for (const int* loop = at;; loop += 3 + loop[1] * loop[2]) {{
    __syncthreads();
    if (loop[0] < 0) break;
    for (int k = threadIdx.x; k < loop[1]; k += blockDim.x) {{
    at = loop + 3 + k * loop[2];
    switch (loop[0]) {{
{}    }}}}}}
)",
                       cases);
  }

  const std::vector<Instruction>& code_;
  const Routine& routine_;
  std::string target_;
  bool single_precision_;
  bool is_shared_out_;
  std::vector<int> uses_;
  std::vector<int> piece_of_;  // by value, once it is kept; also its place in the scratch array
  std::vector<Piece> pieces_;
  std::map<std::string, int> shapes_;
  Loops loops_;
};

}  // namespace

Loops loops_of(const Routine& routine, const std::string& target, bool single_precision, bool is_shared_out) {
  if (is_shared_out) return LoopFinder(with_chains_as_trees(routine), target, single_precision, true).loops();
  return LoopFinder(routine, target, single_precision, false).loops();
}

}  // namespace brink
