#pragma once

#include <cstddef>
#include <cstdint>

namespace physarum::core::adaptive {

// The engine's constants: one set for every problem. bench/ablation varies them.
struct Tuning {
  // Switches off each mechanism that release 1 lacked. See SearchOptions::as_release_1.
  static Tuning AsRelease1() {
    Tuning tuning;
    tuning.global_until = 0;
    tuning.failures_before_corners = -1;
    tuning.watched_outputs = 0;
    tuning.meter_checks = false;
    tuning.focus_repair = false;
    tuning.most_kept_excesses = tuning.fewest_linear_constraints = SIZE_MAX;
    return tuning;
  }

  // Starting.
  size_t first_cells = 12;                // Without global models.
  size_t fewest_first_cells = 5;          // With them. Few, since they soon do better than chance.
  double first_cells_per_variable = 0.5;  // On top of those.
  bool start_at_centre = true;            // No cell is nearer, on average, to an unknown optimum.
  size_t failures_before_corners = 3;     // With no success.
  size_t watched_outputs = 32;            // For penalty values.

  // The global models.
  size_t global_until = 200;  // Cells. A fit costs the cube of their number.
  size_t kernel_steps = 3;    // Up the posterior, for each new result.
  double skew_width = 0.9;    // Of the priors on logarithms: how far one end of a range stretches,
  double flag_width = 1;      // and how far a label stands apart from the others.
  bool kinks = true;
  size_t climb_rounds = 9;
  // The reference point is past the front by a share of its range, drawn anew for each proposal.
  // A far one extends the front, and a near one fills it.
  double least_reference_margin = 0.14;
  double most_reference_margin = 1.5;

  // Where to grow.
  size_t front_capacity = 4096;  // Bounds the cost of a scan; finer gaps hardly matter.
  double tilt = 0.01;            // A lead is not worth a loss 100 times as large.
  size_t tournament = 24;        // Large, so that a breakthrough is soon built on.
  double extreme_share = 0.15;   // Of aimed picks; the extremes set the front's extent.
  size_t leader_count = 24;      // The last aimed picks, which are ahead of their neighbours.
  double leader_share = 0.7;     // Of far partners, so that their lead spreads along the front.
  size_t reserve_size = 24;      // Enough partners for a front of one point.
  size_t reserve_tries = 30;     // After which a runner-up makes way for another.
  double stagnation =
      200;  // Fruitless evaluations that send a third of the variation off the front.

  // How to grow.
  double share_memory = 300;    // Evaluations over which a move's gains are remembered.
  double uniform_share = 0.35;  // Keeps moves alive that pay seldom but well.
  size_t success_count = 20;    // Older steps no longer point downhill.
  double graft_chain = 0.7;     // The chance that a graft takes in one more success.

  // Scent.
  size_t climb_always_until = 150;  // Evaluations; before then the shares know nothing.
  size_t draws = 24;                // Of one move, from which the models choose.
  size_t base_climb_steps = 48;
  size_t climb_steps_per_axis = 6;
  size_t max_climb_steps = 256;
  double optimism = 1.5;           // Standard errors, taken off the predictions if none gains.
  size_t optimism_until = 400;     // Evaluations; later it draws effort from refining the front.
  size_t linear_walk_steps = 512;  // Of a walk on a linear problem; about as costly as a climb.
  bool heed_open_cells = true;     // Treats their forecasts as members of the front.
  size_t pool_capacity = 2048;     // Bounds the cost of finding neighbours.
  size_t base_neighbours = 48;
  size_t neighbours_per_axis = 3;
  size_t max_neighbours = 104;      // A fit costs the cube of this.
  size_t wide_factor = 6;           // A wide neighbourhood is drawn from so many times more cells.
  size_t modelled_constraints = 6;  // Few are ever active in one place.
  bool warp = true;                 // Lets a model take the logarithm of its output.
  double learning_rate = 0.2;       // For the logarithms of a variogram's weights.

  // Formula constraints.
  bool meter_checks = true;        // Charges a check for its own work, and not for every formula.
  bool focus_repair = true;        // Passes over the variables that no broken constraint reads.
  size_t most_kept_excesses = 32;  // For each cell. Of more, only their violation is remembered.
  size_t fewest_linear_constraints = 2;  // For an integer program; one is a knapsack.
  size_t fewest_linear_axes = 16;        // A smaller problem is soon solved by the usual moves.

  // Walks on the models of a permutation.
  size_t short_walk = 6;  // Steps. One alone would soon be stuck in a schedule's local optima.
  size_t long_walk = 24;  // Pays where a model is nearly exact, as for a tour.
  double short_walk_share = 0.85;  // Of proposals, if every variable is a permutation.
  double order_ridge = 0.01;       // Low, so that a model never offers a move that has just failed.
  size_t order_rows = 2048;        // More predict no better.
  size_t order_rehearsal =
      8000;  // Features read again for each new row; a quarter for idle models.
};

}  // namespace physarum::core::adaptive
