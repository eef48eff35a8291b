/* The limit of one core: Thomas elimination on 32 lines side by side, which the compiler turns into vector code.
 * The data are laid out for it beforehand, outside the timing.
 *
 *     loop lines | parabolic        prints one JSON object
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { LANES = 32, ROWS = 256 };
typedef double Block[ROWS][LANES];
#define EACH_LANE for (int m = 0; m < LANES; m++)

static Block lower[128], diagonal[128], upper[128], side[128], solution[128];

static void fill_lines(void) {
  for (int k = 0; k < 4096 * ROWS; k++) {
    int i = k % ROWS, m = k / ROWS % LANES, b = k / ROWS / LANES;
    lower[b][i][m] = i > 0 ? -fmod(k * 0.6180339887, 1) : 0;
    upper[b][i][m] = i < ROWS - 1 ? -fmod(k * 0.4142135624, 1) : 0;
    side[b][i][m] = fmod(k * 0.7320508076, 1);
    diagonal[b][i][m] = 3;
  }
}

static void solve_lines(void) {
  static Block w;
  for (int b = 0; b < 128; b++) {
    double ratio[LANES] = {0}, y[LANES] = {0};
    for (int i = 0; i < ROWS; i++) EACH_LANE {
      double inverse = 1 / (diagonal[b][i][m] - lower[b][i][m] * ratio[m]);
      w[i][m] = ratio[m] = upper[b][i][m] * inverse;
      solution[b][i][m] = y[m] = (side[b][i][m] - lower[b][i][m] * y[m]) * inverse;
    }
    for (int i = ROWS - 2; i >= 0; i--) EACH_LANE solution[b][i][m] -= w[i][m] * solution[b][i + 1][m];
  }
}

/* Factors the rows of examples/parabolic.yaml at its 255 interior nodes. `diagonal` holds the inverse pivots. */
static void fill_parabolic(void) {
  const double dt = 1.0 / 256;
  for (int b = 0; b < 32; b++) EACH_LANE {
    double eps = pow(10, -10 + 8.0 * (b * LANES + m) / 1023), layer = fmin(0.5, 2 * eps * log(256)), x = 0, ratio = 0;
    for (int i = 0; i < 255; i++) {
      double below = (i < 128 ? 1 - layer : layer) / 128, above = (i < 127 ? 1 - layer : layer) / 128;
      x += below;
      double bend = 2 * eps / (below + above), l = dt * (bend + 1 + x * (1 - x)) / below, r = dt * bend / above;
      double inverse = diagonal[b][i][m] = 1 / (1 + dt + l + r - l * ratio);
      lower[b][i][m] = l * inverse;
      upper[b][i][m] = ratio = r * inverse;
      side[b][i][m] = dt * dt * sin(M_PI * x) * inverse;
    }
  }
}

static void solve_parabolic(void) {
  memset(solution, 0, 32 * sizeof(Block));
  for (int b = 0; b < 32; b++) {
    for (int step = 1; step <= 256; step++) {
      double y[LANES] = {0};
      for (int i = 0; i < 255; i++) EACH_LANE {
        y[m] = solution[b][i][m] * diagonal[b][i][m] + step * side[b][i][m] + lower[b][i][m] * y[m];
        solution[b][i][m] = y[m];
      }
      for (int i = 253; i >= 0; i--) EACH_LANE solution[b][i][m] += upper[b][i][m] * solution[b][i + 1][m];
    }
  }
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int count, char **words) {
  int lines = count > 1 && strcmp(words[1], "lines") == 0;
  double best = 1e9, check = 0;
  (lines ? fill_lines : fill_parabolic)();
  for (int round = 0; round < 7; round++) {
    double start = now();
    (lines ? solve_lines : solve_parabolic)();
    best = fmin(best, now() - start);
  }
  for (int b = 0; b < 128; b++) for (int i = 0; i < ROWS; i++) EACH_LANE check = fmax(check, solution[b][i][m]);
  printf("{\"seconds\": %.9g, \"check\": %.17g}\n", best, check);
}
