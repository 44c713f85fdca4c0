#include "host/run/executor.hpp"

#include <deque>
#include <numeric>
#include <thread>

#include "host/support/invariant.hpp"

namespace brink {
namespace {

// The paths of the tasks that one device's workers have taken.
class Hand {
 public:
  explicit Hand(TaskSize size) : size_(size) {}

  std::optional<UnitRange> take_from(WorkQueue& queue) {
    if (size_.most_paths_in_hand == 0) return queue.claim(size_);
    std::unique_lock lock(mutex_);
    has_room_.wait(lock, [&] { return paths_ < size_.most_paths_in_hand; });
    const std::optional<UnitRange> range = queue.claim(size_);
    if (range) paths_ += std::int64_t{range->points} * range->paths;
    return range;
  }

  void put_down(const UnitRange& range) {
    const std::lock_guard lock(mutex_);
    paths_ -= std::int64_t{range.points} * range.paths;
    has_room_.notify_all();
  }

 private:
  TaskSize size_;
  std::int64_t paths_ = 0;
  std::mutex mutex_;
  std::condition_variable has_room_;
};

// One call of Executor::run: workers take ranges of units from a queue, and the calling thread saves and merges
// them.
class Stage {
 public:
  Stage(const Experiment& experiment, const std::vector<Job>& jobs, const Units& units, Monitor& monitor,
        const PointSink& sink)
      : experiment_(experiment),
        jobs_(jobs),
        units_(units),
        monitor_(monitor),
        merger_(jobs, experiment.recipe().tallies.size(), sink) {}

  // This stage's units are numbered from `first_unit` in the checkpoint. Returns the path-steps found there.
  // A range is saved only if it took so many path-steps for each byte.
  double resume_from(Checkpoint& checkpoint, std::int64_t first_unit, double least_steps_for_a_byte) {
    least_steps_for_a_byte_ = least_steps_for_a_byte;
    checkpoint_ = &checkpoint;
    first_unit_ = first_unit;
    double path_steps = 0;
    const auto& records = checkpoint.records();
    for (auto entry = records.lower_bound(first_unit);
         entry != records.lower_bound(first_unit + units_.count()); ++entry) {
      const std::int64_t first = entry->first - first_unit;
      const UnitRange range =
          units_.range(first, std::min(first + entry->second.units, units_.count()), {INT32_MAX});
      if (range.units != entry->second.units || !Checkpoint::can_hold(entry->second, tallies_of(range)))
        continue;
      saved_[first] = range;
      path_steps += jobs_[range.job].plan.path_steps(range.points, range.paths);
    }
    monitor_.discount(path_steps);
    return path_steps;
  }

  void run(const Devices& devices, const std::vector<std::unique_ptr<Kernel>>& kernels) {
    std::map<std::int64_t, std::int64_t> done;
    for (const auto& [first, range] : saved_) done[first] = range.units;
    const auto workers_of = [&](const auto& device) {
      return static_cast<int>(std::min<std::int64_t>(device->workers(), units_.count()));
    };
    WorkQueue queue(units_, std::move(done),
                    std::transform_reduce(devices.begin(), devices.end(), 0, std::plus(), workers_of));
    std::deque<Hand> hands;
    std::vector<std::jthread> workers;
    for (std::size_t d = 0; d < devices.size(); ++d) {
      Hand& hand = hands.emplace_back(devices[d]->task_size());
      for (int w = 0; w < workers_of(devices[d]); ++w)
        workers.emplace_back([&, d] { work(queue, *kernels[d], hand); });
    }
    for (bool is_open = true; is_open;) {
      std::optional<std::vector<FinishedUnits>> arrivals = queue.collect();
      is_open = arrivals.has_value();
      try {
        absorb(std::move(arrivals).value_or(std::vector<FinishedUnits>()));
      } catch (...) {
        queue.close(std::current_exception());
        monitor_.stop();
      }
    }
    workers.clear();
    queue.rethrow_failure();
  }

 private:
  std::size_t tallies_of(const UnitRange& range) const {
    return experiment_.recipe().tallies.size() * range.points * ((range.paths - 1) / range.block + 1);
  }

  void work(WorkQueue& queue, Kernel& kernel, Hand& hand) {
    std::exception_ptr failure;
    while (const std::optional<UnitRange> range = hand.take_from(queue)) {
      try {
        queue.submit({*range, kernel.run(task_for(experiment_, jobs_[range->job], *range), monitor_.pulse())});
      } catch (...) {
        failure = std::current_exception();
        queue.close(failure);
      }
      hand.put_down(*range);
    }
    queue.leave(failure);
    if (failure) monitor_.stop();
  }

  void absorb(std::vector<FinishedUnits> arrivals) {
    for (const FinishedUnits& finished : arrivals) {
      const double path_steps =
          jobs_[finished.range.job].plan.path_steps(finished.range.points, finished.range.paths);
      if (checkpoint_ != nullptr &&
          path_steps >= least_steps_for_a_byte_ * static_cast<double>(finished.tallies.size() * sizeof(Tally)))
        checkpoint_->save(first_unit_ + finished.range.first_unit, finished.range.units, finished.tallies);
    }
    for (FinishedUnits& finished : arrivals) merger_.add(std::move(finished));
    // Saved work is read only when its turn comes, so that memory never holds much of it.
    while (saved_.contains(merger_.next_unit()) && !monitor_.is_stopped()) {
      const std::int64_t first = merger_.next_unit();
      merger_.add({saved_.at(first), checkpoint_->load(checkpoint_->records().at(first_unit_ + first),
                                                       tallies_of(saved_.at(first)))});
      monitor_.attend();
    }
    monitor_.attend();
  }

  const Experiment& experiment_;
  const std::vector<Job>& jobs_;
  const Units& units_;
  Monitor& monitor_;
  Merger merger_;
  Checkpoint* checkpoint_ = nullptr;
  std::int64_t first_unit_ = 0;
  double least_steps_for_a_byte_ = 0;
  std::map<std::int64_t, UnitRange> saved_;
};

}  // namespace

Task task_for(const Experiment& experiment, const Job& job, const UnitRange& range) {
  Task task{job.plan,     {},
            range.points, static_cast<std::uint32_t>(job.first_path + range.first_path),
            range.paths,  range.block};
  for (std::int64_t i = range.first_point; i < range.first_point + range.points; ++i)
    experiment.append_row(job.point(i), job.plan, task.rows, job.setup ? job.setup(i) : PathSetup());
  return task;
}

std::string Executor::remembered_bytes(const std::function<std::string()>& work) {
  struct Saved {
    std::int64_t units;
    double path_steps;
    std::string result;
  };
  invariant(!is_remembering_, "remembered work holds no more of it");
  if (checkpoint_ == nullptr) return work();
  const std::int64_t number = results_so_far_++;
  if (const std::optional<std::string> bytes = checkpoint_->result(number)) {
    const auto saved = Decoder(*bytes).next<Saved>();
    units_so_far_ += saved.units;
    path_steps_ += saved.path_steps;
    resumed_path_steps_ += saved.path_steps;
    return saved.result;
  }
  const Saved before{units_so_far_, path_steps_, ""};
  is_remembering_ = true;
  std::string result = work();
  is_remembering_ = false;
  checkpoint_->save_result(
      number, encoded(Saved{units_so_far_ - before.units, path_steps_ - before.path_steps, result}));
  return result;
}

void Executor::run(const Experiment& experiment, const std::vector<Job>& jobs, const std::string& stage_name,
                   const PointSink& sink) {
  // A unit is what a killed run can lose, so it should take about a second.
  const Units units(jobs, backend_.name == "reference" ? 0x1p22 : 0x1p29);
  double path_steps = 0;
  for (const Job& job : jobs) path_steps += job.path_steps();
  Monitor monitor(options_, stage_name, path_steps);
  Stage stage(experiment, jobs, units, monitor, sink);
  // Where the result will be saved anyway, tallies may take about 0.1 MB for each second of a core.
  constexpr double steps_for_a_byte = 2000;
  if (checkpoint_ != nullptr)
    resumed_path_steps_ +=
        stage.resume_from(*checkpoint_, units_so_far_, is_remembering_ ? steps_for_a_byte : 0);
  units_so_far_ += units.count();
  try {
    stage.run(backend_.devices, kernels_for(experiment));
  } catch (const RunError& error) {
    if (checkpoint_ == nullptr) throw;
    checkpoint_->sync();
    const std::string message = error.what() + checkpoint_->how_to_resume();
    if (dynamic_cast<const Interrupted*>(&error) != nullptr) throw Interrupted(message);
    throw RunError(message);
  }
  count(path_steps);
}

}  // namespace brink
