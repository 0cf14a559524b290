#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/acquisition/hypervolume_improvement.h"
#include "core/search/adaptive/selection/outliers.h"
#include "core/search/adaptive/surrogate/global_model.h"
#include "core/search/strategy.h"

namespace physarum::core::adaptive {

// What a cell is worth by models of every cell so far: the logarithm of its expected hypervolume
// improvement, times its chance of being feasible. Open cells are believed to give one deviation
// better than is predicted for them, so that a batch spreads.
class GlobalAcquisition {
 public:
  static constexpr size_t kFewestCells = 3;  // With a result.

  // Whether a proposal would be quick enough. It knows nothing of permutations.
  static bool Suits(const Knowledge& knowledge);

  // Excesses flagged in `known` have a formula, and get no model. The rest must outlive it.
  GlobalAcquisition(const Knowledge& knowledge, std::vector<bool> known, const Outliers& outliers,
                    const Tuning& tuning, Random& random);

  // Brings the models up to the memory. Returns false if too little is known for that.
  bool Refresh();

  // Cells near which a gain is likeliest: the front, or those that come nearest to it.
  const std::vector<CellId>& leaders() const { return leaders_; }

  // The result lasts until the next call.
  const Blocks& Score(absl::Span<const CellView> cells);

  // Since the last call, in the units of Allowance.
  double TakeWork();

 private:
  struct Constraint {
    GlobalModel* model;
    double bound;  // On the model's scale.
  };

  void SortCells();
  void Tabulate(std::initializer_list<const std::vector<CellId>*> groups, FeatureTable& table);
  void Update(GlobalModel& model, size_t output);
  void ModelConstraints();
  void ModelWalls();
  void FindLeaders();
  void AddForecasts(Points& front);
  std::vector<double> ReferencePoint(const Points& front);

  const Knowledge& knowledge_;
  const SpatialMemory& memory_;
  const std::vector<bool> known_;
  const Outliers& outliers_;
  const Tuning& tuning_;
  Random& random_;
  const Features features_;
  std::vector<GlobalModel> objective_models_;
  std::vector<std::optional<GlobalModel>> excess_models_;
  GlobalModel wall_model_;
  size_t closed_count_ = 0;
  double work_ = 0;  // Beside the models' own.

  // The state since the last Refresh.
  bool has_news_ = false;
  std::vector<CellId> measured_;  // They have all their numbers, and none is an outlier.
  std::vector<CellId> walls_;
  std::vector<CellId> open_;
  std::vector<CellId> leaders_;
  FeatureTable measured_table_;
  FeatureTable whole_table_;  // The measured cells, the walls and the open cells.
  std::vector<Constraint> constraints_;
  std::optional<HypervolumeImprovement> improvement_;  // Unset while only constraints matter.

  FeatureTable table_;  // Scratch space.
  Beliefs beliefs_;
  Blocks scores_;
};

}  // namespace physarum::core::adaptive
