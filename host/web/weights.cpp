#include "host/web/weights.hpp"

namespace brink {

// The best weights solve a matrix game: with B = 2 - A > 0, maximise the sum of p subject to B p <= 1. The
// simplex method does that by Bland's rule, and its answer is then tried on A itself.
bool has_positive_mixture(Eigen::MatrixXd a) {
  constexpr double rounding = 1e-12;
  const Eigen::Index rows = a.rows();
  const Eigen::Index columns = a.cols();
  for (Eigen::Index j = 0; j < columns; ++j) a.col(j) /= std::max(a.col(j).cwiseAbs().maxCoeff(), 1e-300);
  if (!a.allFinite()) return false;

  const Eigen::Index last = columns + rows;
  Eigen::MatrixXd tableau = Eigen::MatrixXd::Zero(rows + 1, last + 1);
  tableau.topLeftCorner(rows, columns) = 2 - a.array();
  tableau.block(0, columns, rows, rows).setIdentity();
  tableau.col(last).head(rows).setOnes();
  tableau.row(rows).head(columns).setConstant(-1);
  Eigen::VectorX<Eigen::Index> basis = Eigen::VectorX<Eigen::Index>::LinSpaced(rows, columns, last - 1);
  for (Eigen::Index pivots = 0; pivots < 100 * last; ++pivots) {
    Eigen::Index enters = 0;
    while (enters < last && tableau(rows, enters) > -rounding) ++enters;
    Eigen::Index leaves = -1;
    const auto order = [&](Eigen::Index i) {
      return std::pair(tableau(i, last) / tableau(i, enters), basis[i]);
    };
    for (Eigen::Index i = 0; i < rows && enters < last; ++i) {
      if (tableau(i, enters) > rounding && (leaves < 0 || order(i) < order(leaves))) leaves = i;
    }
    if (leaves < 0) break;
    const Eigen::RowVectorXd pivot = tableau.row(leaves) / tableau(leaves, enters);
    tableau -= (tableau.col(enters) * pivot).eval();
    tableau.row(leaves) = pivot;
    basis[leaves] = enters;
  }

  Eigen::VectorXd weights = Eigen::VectorXd::Zero(last);
  for (Eigen::Index i = 0; i < rows; ++i) weights[basis[i]] = std::max(0.0, tableau(i, last));
  return (a * weights.head(columns)).minCoeff() > rounding;
}

}  // namespace brink
