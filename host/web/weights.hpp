#pragma once

#include <Eigen/Core>

namespace brink {

// Whether some weights p >= 0 make every entry of A p positive.
bool has_positive_mixture(Eigen::MatrixXd a);

}  // namespace brink
