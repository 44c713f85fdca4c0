#pragma once

#include <functional>
#include <vector>

namespace brink {

// Least squares of variable 0 on control variables 1, 2, ...
struct ControlFit {
  std::vector<double> slopes;  // by variable; 0 for variable 0, and for a control that was left out
  int used = 0;
  double residual_variance = 0;
  // m' S^-1 m, for the controls' offsets m and their comoments S: what fitting the slopes adds to 1/count in
  // the variance of the controlled mean.
  double leverage = 0;
};

// `offsets` are the variables' sample means less their expectations, or NaN for a control that may not be used.
// A control is also left out if the earlier ones explain it, if it varies by no more than its entry in
// `roundings`, or if there are too few samples to fit it.
ControlFit fit_controls(double count, const std::vector<double>& offsets, const std::vector<double>& roundings,
                        const std::function<double(int, int)>& comoment);

}  // namespace brink
