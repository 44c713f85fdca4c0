#pragma once

#include "kernels/path.hpp"
#include "kernels/simd/pack_rows.hpp"
#include "kernels/simd/piece_list.hpp"
#include "kernels/simd/span_of_lags.hpp"

// On x86, GCC otherwise keeps a step in the order of its source, and spills more. Before version 12 this
// attribute would undo the command line's options.
#if defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__)
#define BRINK_SCHEDULED __attribute__((optimize("schedule-insns", "sched-pressure")))
#else
#define BRINK_SCHEDULED
#endif

namespace brink::kernel {

// Takes a list of pieces in the factored form of host/factored/factored.hpp. Each shared value is worked out
// for the whole list by the first pack that has its constants, and later packs read that pack's table.
template <class Model, class Factored, class Real, class List>
class FactoredSpan {
  using Mask = typename Real::Mask;
  static constexpr bool switches = Model::regimes > 1;
  static constexpr int shared = at_least_one(Factored::shared);
  static constexpr RowLayout layout = layout_of<Model>();

 public:
  struct Tables {
    Real values[at_least_one(Factored::first_shared_slots[Factored::shared]) *
                List::capacity];  // [routine][piece][slot]
    int owners[shared];
    int next_owners[shared];
  };

  FactoredSpan(const PackRows<Model, Real>& rows, const List& list, Tables* tables)
      : rows_(rows), list_(list), tables_(tables) {}

  // For packs that share a timeline.
  BRINK_RARELY void find_owners(int first, int end) {
    Factored::for_each_shared([&](auto value) {
      int read[at_least_one(Model::constants)];
      int count = 0;
      value.for_each_constant([&](int k) { read[count++] = k; });
      find_owners(value.index, read, count, first, end);
    });
  }

  // Moves those of these lanes for which it holds, and returns them. Every pack must come, in order.
  BRINK_ONE_COPY BRINK_SCHEDULED Mask take(int pack, Path<Model, Real>& path, const Mask& may_move,
                                           SpanOfLags<Model, Factored, Real>& lags) {
    Reader reader;
    Factored::for_each_shared([&](auto value) {
      const int owner = tables_[pack].owners[value.index];
      if (owner == pack) fill<decltype(value)>(pack, path);
      reader.tables[value.index] = table_of(owner, value.index);
    });
    if (Model::is_eventful && !any(may_move)) return may_move;
    Array<Real, Factored::slots> slots;
    BRINK_UNROLL_ALL
    for (int i = 0; i < Factored::slots; ++i) slots[i] = i < Model::slots ? path.slots[i] : Real(0);
    const Clock<Real> clock = clock_of(0);
    Factored::enter(path.constants, clock, reader, slots, reader, reader);
    for (int k = 0, count = list_.count; true; reader.next()) {
      lags.begin_step(k, slots);
      Factored::step(path.constants, clock, reader, slots, reader, reader);
      if (++k == count) break;
    }
    Factored::leave(path.constants, clock, reader, slots, reader, reader);
    const Mask holds = may_move & (Real(0) < slots[Factored::slots - 1]);
    BRINK_UNROLL_ALL
    for (int i = 0; i < Model::slots; ++i) path.slots[i] = select(holds, slots[i], path.slots[i]);
    return holds;
  }

 private:
  static constexpr int width_of(int routine) {
    return Factored::first_shared_slots[routine + 1] - Factored::first_shared_slots[routine];
  }

  struct Reader {
    const Real* tables[shared];

    BRINK_INLINE const Real& operator[](int input) const {
      return tables[input / most_shared_slots][input % most_shared_slots];
    }
    BRINK_INLINE void next() {
      Factored::for_each_shared([&](auto value) { tables[value.index] += width_of(value.index); });
    }
  };

  BRINK_INLINE Real* table_of(int pack, int routine) const {
    return tables_[pack].values + Factored::first_shared_slots[routine] * List::capacity;
  }

  BRINK_INLINE Clock<Real> clock_of(int k) const {
    const auto& measure = list_.pieces[List::is_uneven ? k : 0];
    return {list_.pieces[k].time, list_.pieces[k].time, measure.length, measure.root};
  }

  BRINK_RARELY void find_owners(int j, const int* read, int count, int first, int end) {
    const auto agree = [&](int pack, int other) {
      for (int i = 0; i < count * Model::regimes; ++i) {
        if (!rows_.agree(pack, other, layout.constants_of(i % Model::regimes) + read[i / Model::regimes]))
          return false;
      }
      return true;
    };
    for (int pack = first, last_owner = first; pack < end; ++pack) {
      int owner = first;
      while (owner != pack && !agree(pack, owner))
        owner = owner == last_owner ? pack : tables_[owner].next_owners[j];
      if (owner == pack) tables_[last_owner].next_owners[j] = pack, last_owner = pack;
      tables_[pack].owners[j] = owner;
    }
  }

  template <class Value>
  BRINK_INLINE void fill(int pack, const Path<Model, Real>& path) {
    Array<Real, Model::constants> constants;
    Value::for_each_constant([&](int k) { constants[k] = path.constants[k]; });
    constexpr int width = width_of(Value::index);
    Array<Real, width> slots = {};
    Real* table = table_of(pack, Value::index);
    for (int k = 0, count = list_.count; k < count; ++k, table += width) {
      if constexpr (switches)
        rows_.template enter_regimes<Value>(pack, list_.regimes_entered[k], list_.pieces[k].regime, constants);
      Value::step(constants, clock_of(k), list_.pieces[k].noise, slots, slots, slots);
      BRINK_UNROLL_ALL
      for (int i = 0; i < width; ++i) table[i] = slots[i];
    }
  }

  const PackRows<Model, Real>& rows_;
  const List& list_;
  Tables* tables_;
};

}  // namespace brink::kernel
