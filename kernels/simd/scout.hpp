#pragma once

#include "kernels/simd/piece_list.hpp"
// The number type's functions come first.
#include "kernels/events.hpp"

namespace brink::kernel {

template <class Model, class Factored>
struct WithEventInputs : Model {
  static constexpr int noises = Model::noises + Factored::event_inputs;
};

// Where events do not depend on the state, one further pack goes ahead of all that have the same ones. This
// lists the pieces into which its events cut the span, and the events between them, for the factored form.
template <class Model, class Factored, class Real>
class Scout {
  using Listed = WithEventInputs<Model, Factored>;
  using Stepper = EventStepper<Model, Real>;

 public:
  using List = PieceList<Listed, Real>;

  const List& list() const { return list_; }

  void begin(const Stepper& stepper) {
    for (int& count : counts_) count = 0;
    first_counts_ = stepper.counts();
  }

  BRINK_APART void add_piece(const Piece<Model, Real>& piece) {
    Piece<Listed, Real> listed = blank_at(piece);
    for (int j = 0; j < Model::noises; ++j) listed.noise.dw[j] = piece.noise.dw[j];
    listed.length = piece.length;
    listed.root = piece.root;
    add(listed, (counts_[0] == 0 ? Real(-1) : Real(0)) < piece.length);
  }

  template <class Uniforms>
  BRINK_APART void add_event(const Piece<Model, Real>& rest, const Clock<Real>& clock, const Uniforms& uniforms,
                             const Path<Model, Real>& path) {
    Piece<Listed, Real> listed = blank_at(rest);
    Real* inputs = &listed.noise.dw[Model::noises];
    Factored::announce(path.constants, clock, uniforms, path.slots, inputs, inputs);
    add(listed, Real(0) < abs(path.slots[Model::which_slot]));
  }

  BRINK_APART void finish(const Path<Model, Real>& path) {
    is_sound_ = (by_lane<Real>([&](int lane) { return counts_[lane]; }) <= Real(List::capacity)) &
                (path.slots[Model::strain_limit_slot] < Real(infinity<ScalarOf<Real>>()));
    for (int& count : counts_) count = count <= List::capacity ? count : 1;
    list_.end_lanes_at(counts_);
    if constexpr (Model::regimes > 1) list_.find_regimes_entered();
  }

  // The lanes whose events are all in the list, and that have had as many as the scout had when it began.
  // Rounding can put one on either side of a span's end.
  BRINK_INLINE typename Real::Mask can_lead(const Stepper& other) const {
    u64 differences = 0;
    for (int lane = 0; lane < List::lanes; ++lane)
      differences |= other.counts().lanes[lane] ^ first_counts_.lanes[lane];
    if (differences == 0) return is_sound_;
    return is_sound_ & (Real(0) < by_lane<Real>([&](int lane) {
                          return other.counts().lanes[lane] == first_counts_.lanes[lane] ? 1 : 0;
                        }));
  }

 private:
  static BRINK_INLINE Piece<Listed, Real> blank_at(const Piece<Model, Real>& place) {
    Piece<Listed, Real> piece = {};
    piece.time = place.time;
    piece.regime = place.regime;
    return piece;
  }

  // Each lane has its own pieces with no gaps, so that no lane's events depend on another's.
  BRINK_APART void add(const Piece<Listed, Real>& piece, const typename Real::Mask& lanes) {
    for_each_lane(lanes, [&](int lane) {
      if (const int k = counts_[lane]++; k < List::capacity) List::copy_lane(piece, list_.pieces[k], lane);
    });
  }

  List list_;
  int counts_[List::lanes];
  typename Real::Mask is_sound_;
  typename Stepper::Counts first_counts_;
};

}  // namespace brink::kernel
