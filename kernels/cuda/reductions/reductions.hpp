#pragma once

#include <cstdint>
#include <vector>

#include "kernels/cuda/reductions/runtime.hpp"
#include "kernels/tally.hpp"

// Reductions on the device, with CUB and Thrust. Pointers are to
// device memory, and results come back to the host.

namespace brink::gpu {

// Throws if the driver cannot take their code, which it would otherwise find out after the paths have run.
void load_reductions();

// `results` is [column][point][path]. Returns [point][block][pair].
std::vector<kernel::Tally> tally_blocks(const double* results, int points, int paths, int block,
                                        const std::vector<kernel::ColumnPair>& pairs, const Stream& stream);

// Lists the indices whose marks are not 0, in order, and returns how many there are.
int list_marked(const unsigned char* marks, int count, int* list, const Stream& stream);

// `frames` is [frame][path]. Returns [frame][probability].
std::vector<double> frame_quantiles(const double* frames, int frame_count, int paths,
                                    const std::vector<double>& probabilities, const Stream& stream);

// Counts `count` values of one column, or pairs from two if `values_b` is given.
std::vector<std::uint32_t> count_cells(const double* values_a, const kernel::Bins& a, const double* values_b,
                                       const kernel::Bins& b, int count, const Stream& stream);

}  // namespace brink::gpu
