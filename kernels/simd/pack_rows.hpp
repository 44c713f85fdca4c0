#pragma once

#include "kernels/array.hpp"
#include "kernels/launch.hpp"

namespace brink::kernel {

// Which point's row each lane reads. A pack holds the launch's paths for as many points as fit.
template <class Model, class Real>
class PackRows {
  using Scalar = ScalarOf<Real>;
  static constexpr RowLayout layout = layout_of<Model>();

 public:
  explicit PackRows(const Launch& launch)
      : rows_(static_cast<const Scalar*>(launch.rows)),
        points_(launch.points),
        points_per_pack_(Lanes<Real>::count / launch.paths),
        point_in_pack_(by_lane<Real>([&](int lane) { return lane / launch.paths % points_per_pack_; })) {}

  int points_per_pack() const { return points_per_pack_; }
  int packs() const { return (points_ + points_per_pack_ - 1) / points_per_pack_; }
  const Scalar* in_lane(int pack, int lane) const {
    return of(pack, static_cast<int>(lane_of(point_in_pack_, lane)));
  }

  BRINK_INLINE bool agree(int pack, int other, int i) const {
    for (int point = 0; point < points_per_pack_; ++point) {
      if (of(pack, point)[i] != of(other, point)[i]) return false;
    }
    return true;
  }

  // Reads the constants that `Reader` lists again, for the regimes that have a bit in `entered`.
  template <class Reader>
  BRINK_INLINE void enter_regimes(int pack, u64 entered, const Real& regimes,
                                  Array<Real, Model::constants>& own) const {
    for (; entered != 0; entered &= entered - 1) {
      const int regime = __builtin_ctzll(entered);
      for (int point = 0; point < points_per_pack_; ++point) {
        const Scalar* constants = of(pack, point) + layout.constants_of(regime);
        const auto is_meant = (regimes == Real(regime)) & (point_in_pack_ == Real(point));
        Reader::for_each_switching_constant(
            [&](int k) { own[k] = select(is_meant, Real(constants[k]), own[k]); });
      }
    }
  }

 private:
  // Spare lanes repeat a point, and write nothing.
  const Scalar* of(int pack, int point_in_pack) const {
    const int point = pack * points_per_pack_ + point_in_pack;
    return rows_ + static_cast<u64>(point < points_ ? point : points_ - 1) * layout.length();
  }

  const Scalar* rows_;
  int points_;
  int points_per_pack_;
  Real point_in_pack_;
};

}  // namespace brink::kernel
