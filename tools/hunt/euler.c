// The reference: Euler's scheme for Ito equations, run at a step and at twice that step on the same noise.
// It shares nothing with brink. c_source.py writes the two included files.
// Prints, as floats, one Summary for the fine run and one for the coarse run of each path.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LANES 32
#define FOR_LANES _Pragma("omp simd") for (int lane = 0; lane < LANES; ++lane)

typedef float Lanes[LANES];

typedef struct {
  double start, end;
  int step_pairs, stage, starts_with_impulse;
} Segment;

#include "constants.h"

// A population is a species in a patch. They come first among the variables; drivers and the regime follow.
enum { POPULATIONS = SPECIES * PATCHES, REGIME = VARIABLES - 1 };

typedef struct {
  float length;
  float of_time[FUNCTIONS_OF_TIME + 1];
  int delayed;  // The step that starts nearest to one delay ago.
} Step;

typedef struct {
  Lanes x[VARIABLES];
  Lanes wait[PROCESSES + 1];  // An event is due when its rate, integrated, has used this up.
  uint32_t events[PROCESSES + 1][LANES];
  Lanes integral[3][POPULATIONS], log_growth[3];  // By stage.
  Lanes lowest[SPECIES];
  int first_path;
} Batch;

typedef struct {
  Step* steps;
  int taken, remembered;
  Lanes (*past)[POPULATIONS];  // A ring of `remembered` steps.
  Batch batch;
} Run;

typedef struct {
  float integral[2][POPULATIONS], final[POPULATIONS], lowest[SPECIES], log_growth[2];
} Summary;

#include "equations.h"

// SplitMix64's output function. Events draw by their number, so the fine and coarse runs meet the same ones.
static uint64_t hash(uint64_t path, uint64_t purpose, uint64_t number) {
  uint64_t z = ((path << 40) + (purpose << 32) + number + 1) * 0x9e3779b97f4a7c15u;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
  return z ^ (z >> 31);
}

enum { FOR_NOISE, FOR_FIRST_REGIME, FOR_WAITS, FOR_MARKS = FOR_WAITS + PROCESSES };

static float uniform(int path, int purpose, uint32_t number) {
  return ((hash(path, purpose, number) >> 41) + 0.5f) / (1 << 23);
}

// Each increment is the sum of the four bytes of a word from xoshiro128++. Weak order 1 needs only the
// first three moments of a normal law, which this has.
static void draw_increments(uint32_t s[4][LANES], float length, Lanes* increments) {
  const float scale = sqrtf(length / (4 * (256 * 256 - 1) / 12.0f));
  for (int motion = 0; motion < MOTIONS; ++motion) {
    FOR_LANES {
      const uint32_t sum = s[0][lane] + s[3][lane], word = (sum << 7 | sum >> 25) + s[0][lane];
      const uint32_t shifted = s[1][lane] << 9, s2 = s[2][lane] ^ s[0][lane], s3 = s[3][lane] ^ s[1][lane];
      s[1][lane] ^= s2;
      s[0][lane] ^= s3;
      s[2][lane] = s2 ^ shifted;
      s[3][lane] = s3 << 11 | s3 >> 21;
      const uint32_t halves = (word & 0x00ff00ff) + (word >> 8 & 0x00ff00ff);
      increments[motion][lane] = scale * ((int)((halves & 0xffff) + (halves >> 16)) - 510);
    }
  }
}

static void plan_steps(Run* run, int steps_in_a_pair) {
  int count = 0, n = 0, delayed = 0;
  for (int s = 0; s < SEGMENTS; ++s) count += steps_in_a_pair * segments[s].step_pairs;
  double* times = calloc(count, sizeof *times);
  run->steps = calloc(count, sizeof *run->steps);
  run->remembered = 1;
  for (const Segment* segment = segments; segment < segments + SEGMENTS; ++segment) {
    const int within = steps_in_a_pair * segment->step_pairs;
    const double length = (segment->end - segment->start) / within;
    for (int k = 0; k < within; ++k, ++n) {
      times[n] = segment->start + k * length;
      while (delayed < n && (times[delayed] + times[delayed + 1]) / 2 < times[n] - delay) ++delayed;
      if (n - delayed >= run->remembered) run->remembered = n - delayed + 1;
      run->steps[n] = (Step){.length = length, .delayed = delayed};
      read_time(times[n] + length / 2, run->steps[n].of_time);
    }
  }
  run->past = calloc(run->remembered, sizeof *run->past);
  free(times);
}

static void start_batch(Run* run, int first_path) {
  Batch* b = &run->batch;
  *b = (Batch){.first_path = first_path};
  run->taken = 0;
  for (int lane = 0; lane < LANES; ++lane) {
    for (int i = 0; i < REGIME; ++i) b->x[i][lane] = starts[i];
    b->x[REGIME][lane] = uniform(first_path + lane, FOR_FIRST_REGIME, 0) < share_of_second_regime;
    for (int p = 0; p < PROCESSES; ++p) b->wait[p][lane] = -logf(uniform(first_path + lane, FOR_WAITS + p, 0));
    for (int s = 0; s < SPECIES; ++s) b->lowest[s][lane] = 1e30f;
  }
}

static void fire_due_events(Batch* b, int process) {
  int due = 0;
  for (int lane = 0; lane < LANES; ++lane) due |= b->wait[process][lane] < 0;
  for (int lane = 0; due && lane < LANES; ++lane) {
    while (b->wait[process][lane] < 0) {
      const uint32_t number = ++b->events[process][lane];
      apply_event(b, lane, process, uniform(b->first_path + lane, FOR_MARKS + process, number));
      b->wait[process][lane] -= logf(uniform(b->first_path + lane, FOR_WAITS + process, number));
    }
  }
}

static void tally(Batch* b, int stage, float length) {
  for (int s = 0; s < SPECIES; ++s) {
    FOR_LANES {
      float total = 0;
#pragma GCC unroll 8
      for (int patch = 0; patch < PATCHES; ++patch) {
        const float size = fmaxf(b->x[s * PATCHES + patch][lane], 0);
        b->integral[stage][s * PATCHES + patch][lane] += length * size;
        total += size;
      }
      b->lowest[s][lane] = fminf(b->lowest[s][lane], total);
    }
  }
}

static void take_step(Run* run, int stage, Lanes* increments) {
  Batch* b = &run->batch;
  const Step* step = &run->steps[run->taken];
  tally(b, stage, step->length);
  if (delay > 0) memcpy(run->past[run->taken % run->remembered], b->x, sizeof *run->past);
  advance(b, step, run->past[delay > 0 ? step->delayed % run->remembered : 0], increments);
  for (int process = 0; process < PROCESSES; ++process) fire_due_events(b, process);
  ++run->taken;
}

// Scales the invaders, and their past, back to a total of `rare_total`, and keeps the growth that this removes.
static void hold_rare(Run* run, int stage) {
  Batch* b = &run->batch;
  Lanes factor = {0};
  for (int i = 0; i < POPULATIONS; ++i) {
    if (is_rare[i]) FOR_LANES factor[lane] += b->x[i][lane] / rare_total;
  }
  for (int lane = 0; lane < LANES; ++lane) b->log_growth[stage][lane] += logf(factor[lane]);
  for (int i = 0; i < POPULATIONS; ++i) {
    if (!is_rare[i]) continue;
    FOR_LANES b->x[i][lane] /= factor[lane];
    for (int n = 0; n < run->remembered; ++n) FOR_LANES run->past[n][i][lane] /= factor[lane];
  }
}

static void cross_segment(const Segment* segment, Run runs[2], uint32_t generator[4][LANES]) {
  static Lanes first[MOTIONS + 1], second[MOTIONS + 1];
  const float length = runs[0].steps[runs[0].taken].length;
  for (int lane = 0; segment->starts_with_impulse && lane < 2 * LANES; ++lane) {
    apply_impulse(&runs[lane / LANES].batch, lane % LANES);
  }
  for (int pair = 0; pair < segment->step_pairs; ++pair) {
    draw_increments(generator, length, first);
    draw_increments(generator, length, second);
    take_step(&runs[0], segment->stage, first);
    take_step(&runs[0], segment->stage, second);
    for (int motion = 0; motion < MOTIONS; ++motion) FOR_LANES first[motion][lane] += second[motion][lane];
    take_step(&runs[1], segment->stage, first);
  }
  for (int r = 0; rare_total > 0 && r < 2; ++r) hold_rare(&runs[r], segment->stage);
}

static void print_summary(const Batch* b, int lane) {
  Summary summary;
  for (int half = 0; half < 2; ++half) {
    for (int i = 0; i < POPULATIONS; ++i) summary.integral[half][i] = b->integral[half + 1][i][lane];
    summary.log_growth[half] = b->log_growth[half + 1][lane];
  }
  for (int i = 0; i < POPULATIONS; ++i) summary.final[i] = fmaxf(b->x[i][lane], 0);
  for (int s = 0; s < SPECIES; ++s) summary.lowest[s] = b->lowest[s][lane];
  fwrite(&summary, sizeof summary, 1, stdout);
}

int main(void) {
  static Run runs[2];
  static uint32_t generator[4][LANES];
  plan_steps(&runs[0], 2);
  plan_steps(&runs[1], 1);
  for (int path = 0; path < PATHS; path += LANES) {
    for (int k = 0; k < 4 * LANES; ++k) generator[k % 4][k / 4] = hash(path + k / 4, FOR_NOISE, k % 4);
    for (int r = 0; r < 2; ++r) start_batch(&runs[r], path);
    for (int s = 0; s < SEGMENTS; ++s) cross_segment(&segments[s], runs, generator);
    for (int r = 0; r < 2; ++r) tally(&runs[r].batch, 0, 0);
    for (int k = 0; k < 2 * LANES; ++k) print_summary(&runs[k % 2].batch, k / 2);
  }
}
