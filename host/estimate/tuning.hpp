#pragma once

#include <cstdint>

// The search's constants. What counts as clearly different is `clearly`, in statistics/statistics.hpp, and the
// steps that suit a time scale are in scales/step_choice.hpp.

namespace brink::tuning {

// Shares of a line's budget that may have been spent when each stage ends. The last fifth is kept for the check
// of settling, since no verdict stands without it.
inline constexpr double budget_for_first_look = 0.125;
inline constexpr double budget_for_doubts = 0.25;
inline constexpr double budget_for_checks_of_signs = 0.5;
inline constexpr double budget_for_locating = 0.8;

// The horizon.
inline constexpr double least_burn_in_steps = 256;  // the coarse run then has several spans to taper over
inline constexpr double window_over_burn_in = 3;
inline constexpr int most_doublings = 60;  // far past any budget
// How much of the start a first look may leave: the larger of these shares of the value's magnitude and of
// itself.
inline constexpr double first_residual = 0.01;
inline constexpr double first_residual_of_value = 0.25;
// Over a longer horizon than the study's, its step is lengthened too, if the scales allow, rather than pass
// this.
inline constexpr double many_steps = 0x1p14;

// Paths.
inline constexpr std::int64_t fewest_paths = 16;  // Student's t is then within 9% of the normal
inline constexpr std::int64_t blocks = 32;        // independent estimates, once there are paths enough
inline constexpr double first_round_path_steps =
    2e7;                                            // over a horizon that brink chose, `paths` yields to this
inline constexpr double tolerated_failures = 1e-3;  // a share of paths too small to bias a mean much
inline constexpr int refinement_after_failure = 2;  // the coarse run then has the step that the fine one had
inline constexpr int most_refinement_for_failures = 6;  // paths that fail at 1/64 of the step fail at any

// From one round to the next.
inline constexpr double share_for_a_bias =
    0.3;  // of the allowed error; there are two, and sampling needs the rest
inline constexpr double aim_within_tolerance = 0.95;
inline constexpr double aim_within_room = 0.9;      // so that a round of ordinary luck is the last
inline constexpr double most_growth_of_paths = 16;  // a spread from few paths is a rough guide
inline constexpr double most_growth_with_other_changes = 4;
inline constexpr double cost_of_a_bulk_path =
    0.125;  // a quarter of the steps, against the two runs of a full probe
inline constexpr int most_bulk_doublings = 8;
inline constexpr double most_raise_of_error =
    2;  // towards what the round before predicts, against lucky samples

// On a wide device, where a round takes as long as its longest path.
inline constexpr double budget_for_idle_threads = 1.0 / 64;  // in each round
inline constexpr double least_fill = 0.75;                   // whole blocks then come to about all of it
inline constexpr int wide_approach_cells = 8;  // one round then does what regula falsi takes several for

// Searches that do not converge must end.
inline constexpr int most_attempts = 12;
inline constexpr int most_approach_steps = 8;
inline constexpr int most_rounds = 40;
inline constexpr double longest_move = 8;  // in widths of the stencil: further out, its line is a guess

// The check of settling.
inline constexpr int far_doublings = 5;  // a transient 30 times the window's length then shows
inline constexpr int doublings_to_start_over = 3;
inline constexpr int paths_for_a_second_opinion = 128;  // the fewest cannot fit every control
inline constexpr int near_paths_per_far_path = 8;       // short runs are cheap, and should not add to the noise
inline constexpr double share_that_upsets_a_sign = 0.25;
inline constexpr double suspect_spread = 0.5;  // far over near; a settled average has sqrt(1/32) = 0.18

// Peaks.
inline constexpr std::int64_t survey_paths = 64;
inline constexpr int pilots_over_range = 64;
inline constexpr int pilots_between_extinctions = 12;
inline constexpr int halvings_to_an_extinction = 24;
inline constexpr double survey_step_bias = 0.05;         // of the heights' range, since a survey checks no step
inline constexpr double tolerances_across_a_peak = 8;    // a slope is taken over a small part of its peak
inline constexpr double tolerances_across_a_rival = 32;  // whose height is then known to about 0.5%
inline constexpr int most_tie_breaks = 4;                // each with four times the paths

// Each use of random numbers has replicates of its own. Those from 1 are the rounds that locate a zero.
inline constexpr std::uint32_t scan_replicates = 100;
inline constexpr std::uint32_t height_replicates = 200;
inline constexpr std::uint32_t settling_replicates = 300;
inline constexpr std::uint32_t bulk_replicates = 1000;

}  // namespace brink::tuning
