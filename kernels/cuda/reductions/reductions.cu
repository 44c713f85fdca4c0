#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/tabulate.h>

#include <cub/device/device_histogram.cuh>
#include <cub/device/device_segmented_radix_sort.cuh>
#include <cub/device/device_select.cuh>
#include <cub/warp/warp_reduce.cuh>

#include "kernels/cuda/reductions/reductions.hpp"

namespace brink::gpu {
namespace {

using kernel::Tally;

constexpr int warp_size = 32;
constexpr int warps_in_a_block = 4;

// CUB is called twice: to size its scratch memory, and to work.
template <class Call>
void with_scratch(const Stream& stream, const char* doing, Call call) {
  std::size_t bytes = 0;
  check(call(nullptr, bytes), doing);
  const Buffer<char> scratch(bytes, stream);
  check(call(scratch.data(), bytes), doing);
}

struct Merge {
  __device__ Tally operator()(const Tally& x, const Tally& y) const { return kernel::merged(x, y); }
};

// A row of threads for each tally, each with a stretch of its paths. Nothing else in the launch can change the
// order of the sums. A merge divides doubles, which is dear, so a short block has one thread.
template <int lanes>
__global__ void tally_kernel(const double* results, int points, int paths, int block,
                             const kernel::ColumnPair* pairs, int pair_count, Tally* tallies) {
  const std::size_t blocks = (paths - 1) / block + 1;
  const std::size_t index = (std::size_t{blockIdx.x} * blockDim.x + threadIdx.x) / lanes;
  if (index >= points * blocks * pair_count) return;

  const kernel::ColumnPair pair = pairs[index % pair_count];
  const int first = index / pair_count % blocks * block + threadIdx.x % lanes * (block / lanes);
  const std::size_t places = static_cast<std::size_t>(points) * paths;
  const double* values = results + index / pair_count / blocks * paths + first;
  Tally total = kernel::tally_of(pair, values + pair.a * places, values + pair.b * places,
                                 min(block / lanes, paths - first));
  if constexpr (lanes > 1) {
    using Reduce = cub::WarpReduce<Tally>;
    __shared__ Reduce::TempStorage storage[warps_in_a_block];
    total = Reduce(storage[threadIdx.x / warp_size]).Reduce(total, Merge{});
  }
  if (threadIdx.x % lanes == 0) tallies[index] = total;
}

struct Multiple {
  int factor;
  __host__ __device__ int operator()(int i) const { return i * factor; }
};

struct QuantileAt {
  const double* sorted;  // with NaN last
  int paths;
  const double* probabilities;
  int probability_count;

  __device__ double operator()(int index) const {
    const double* frame = sorted + static_cast<std::size_t>(index / probability_count) * paths;
    const double* end = thrust::lower_bound(thrust::seq, frame, frame + paths, kernel::infinity<double>());
    return kernel::quantile_of_sorted(frame, static_cast<int>(end - frame),
                                      probabilities[index % probability_count]);
  }
};

struct CellAt {
  const double* values_a;
  kernel::Bins a;
  const double* values_b;
  kernel::Bins b;

  __host__ __device__ int operator()(int i) const {
    const int row = a.cell_of(a.exponentiate ? exp(values_a[i]) : values_a[i]);
    if (values_b == nullptr) return row;
    const int column = b.cell_of(b.exponentiate ? exp(values_b[i]) : values_b[i]);
    return row < 0 || column < 0 ? -1 : row * b.count + column;
  }
};

}  // namespace

void load_reductions() {
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, tally_kernel<1>),
        "loading brink's own code, which may need a newer driver");
}

std::vector<Tally> tally_blocks(const double* results, int points, int paths, int block,
                                const std::vector<kernel::ColumnPair>& pairs, const Stream& stream) {
  const std::size_t count = pairs.size() * points * ((paths - 1) / block + 1);
  const Buffer<kernel::ColumnPair> device_pairs(pairs.data(), pairs.size(), stream);
  const Buffer<Tally> tallies(count, stream);
  constexpr int longest_short_block = 1024;
  constexpr int threads = warps_in_a_block * warp_size;
  const bool is_short = block <= longest_short_block;
  const auto sum_up = is_short ? tally_kernel<1> : tally_kernel<warp_size>;
  sum_up<<<(count * (is_short ? 1 : warp_size) - 1) / threads + 1, threads, 0, stream.get()>>>(
      results, points, paths, block, device_pairs.data(), static_cast<int>(pairs.size()), tallies.data());
  check(cudaGetLastError(), "summing results");
  return tallies.to_host();
}

int list_marked(const unsigned char* marks, int count, int* list, const Stream& stream) {
  const Buffer<int> listed(1, stream);
  with_scratch(stream, "listing paths", [&](void* scratch, std::size_t& bytes) {
    return cub::DeviceSelect::Flagged(scratch, bytes, thrust::counting_iterator<int>(0), marks, list,
                                      listed.data(), count, stream.get());
  });
  return listed.to_host()[0];
}

std::vector<double> frame_quantiles(const double* frames, int frame_count, int paths,
                                    const std::vector<double>& probabilities, const Stream& stream) {
  const Buffer<double> sorted(static_cast<std::size_t>(frame_count) * paths, stream);
  const auto starts = thrust::make_transform_iterator(thrust::counting_iterator<int>(0), Multiple{paths});
  with_scratch(stream, "sorting", [&](void* scratch, std::size_t& bytes) {
    return cub::DeviceSegmentedRadixSort::SortKeys(scratch, bytes, frames, sorted.data(), frame_count * paths,
                                                   frame_count, starts, starts + 1, 0, 64, stream.get());
  });
  const Buffer<double> wanted(probabilities.data(), probabilities.size(), stream);
  const std::size_t count = probabilities.size() * frame_count;
  const Buffer<double> quantiles(count, stream);
  try {
    thrust::tabulate(thrust::cuda::par_nosync.on(stream.get()), quantiles.data(), quantiles.data() + count,
                     QuantileAt{sorted.data(), paths, wanted.data(), static_cast<int>(probabilities.size())});
  } catch (const thrust::system_error& error) {
    check(static_cast<cudaError_t>(error.code().value()), "taking quantiles");
  }
  return quantiles.to_host();
}

std::vector<std::uint32_t> count_cells(const double* values_a, const kernel::Bins& a, const double* values_b,
                                       const kernel::Bins& b, int count, const Stream& stream) {
  const int cells = a.count * (values_b == nullptr ? 1 : b.count);
  const Buffer<std::uint32_t> counts(cells, stream);
  const auto samples =
      thrust::make_transform_iterator(thrust::counting_iterator<int>(0), CellAt{values_a, a, values_b, b});
  with_scratch(stream, "counting a histogram", [&](void* scratch, std::size_t& bytes) {
    return cub::DeviceHistogram::HistogramEven(scratch, bytes, samples, counts.data(), cells + 1, 0, cells,
                                               count, stream.get());
  });
  return counts.to_host();
}

}  // namespace brink::gpu
