#pragma once

#include <cstdint>
#include <vector>

#include <functional>

#include "host/input/study.hpp"

namespace brink {

// The values of the varied parameters, in the order of the axes.
using Point = std::vector<double>;

// Every combination of the axes' values, with the last axis fastest. No axes give one point.
struct Grid {
  std::vector<Axis> axes;

  std::int64_t size() const {
    std::int64_t points = 1;
    for (const Axis& axis : axes) points *= std::ssize(axis.values);
    return points;
  }

  Point point(std::int64_t index) const {
    Point values(axes.size());
    for (std::size_t i = axes.size(); i-- > 0; index /= std::ssize(axes[i].values)) {
      values[i] = axes[i].values[index % std::ssize(axes[i].values)];
    }
    return values;
  }

  // The indices of about `count` points, ascending: the first, the middle and the last, and others spread over
  // the grid, its corners before the rest.
  std::vector<std::int64_t> sample(std::int64_t count) const;

  // Such as "sigma1 = 0.6, k = 2", for as many axes as the point has values.
  std::string describe(const Point& values) const;
  // The same after " at ", or nothing for a point without values.
  std::string at(const Point& values) const { return values.empty() ? "" : " at " + describe(values); }
};

// Any list of points, made one at a time, so that a large grid takes no memory.
struct PointList {
  std::int64_t size;
  std::function<Point(std::int64_t)> at;

  // The grid must outlive the list.
  static PointList of(const Grid& grid) {
    return {grid.size(), [&grid](std::int64_t i) { return grid.point(i); }};
  }
  static PointList only(const Point& point) { return of(std::vector<Point>{point}); }
  static PointList of(std::vector<Point> points) {
    const std::int64_t size = std::ssize(points);
    return {size, [all = std::move(points)](std::int64_t i) { return all[i]; }};
  }
};

}  // namespace brink
