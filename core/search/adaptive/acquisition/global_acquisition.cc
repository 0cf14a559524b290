#include "core/search/adaptive/acquisition/global_acquisition.h"

#include <algorithm>
#include <utility>

#include "core/search/adaptive/selection/scales.h"

namespace physarum::core::adaptive {
namespace {

constexpr size_t kMostVariables = 32;
constexpr size_t kMostFeatures = 96;
constexpr size_t kMostObjectives = 8;

constexpr size_t kFewestLeaders = 4;
constexpr size_t kMostBoxes = 512;

// The first cells are spread evenly, so they show what a poor design gives.
constexpr size_t kEvenCells = 12;

// Keeps the difference of any two values finite.
double Tame(double value) { return std::clamp(value, -1e307, 1e307); }

// Moves a point that is past the front to the thresholds. If the front is not yet within them, it
// stops at the nearest member, so that any step towards them counts as a gain.
void DrawIn(Point thresholds, const Points& front, std::vector<double>& point) {
  double share_left = front.empty() ? 0 : 1;
  for (size_t i = 0; i < front.size(); ++i) {
    double share = 0;
    for (size_t j = 0; j < point.size(); ++j) {
      const double threshold = Tame(thresholds[j]);
      if (threshold >= point[j]) continue;
      share = std::max(share, (Tame(front[i][j]) - threshold) / (point[j] - threshold));
    }
    share_left = std::min(share_left, share);
  }
  for (size_t j = 0; j < point.size(); ++j) {
    const double threshold = Tame(thresholds[j]);
    if (threshold < point[j]) point[j] = threshold + share_left * (point[j] - threshold);
  }
}

}  // namespace

bool GlobalAcquisition::Suits(const Knowledge& knowledge) {
  const Variables& variables = knowledge.variables;
  if (!variables.orderings().empty() || variables.all().size() > kMostVariables) return false;
  const size_t feature_count = Features(variables).size();
  return feature_count > 0 && feature_count <= kMostFeatures &&
         knowledge.space.objective_count <= kMostObjectives;
}

GlobalAcquisition::GlobalAcquisition(const Knowledge& knowledge, std::vector<bool> known,
                                     const Outliers& outliers, const Tuning& tuning, Random& random)
    : knowledge_(knowledge),
      memory_(knowledge.memory),
      known_(std::move(known)),
      outliers_(outliers),
      tuning_(tuning),
      random_(random),
      features_(knowledge.variables),
      objective_models_(knowledge.space.objective_count, GlobalModel(features_, tuning)),
      excess_models_(knowledge.space.excess_count),
      wall_model_(features_, tuning) {}

bool GlobalAcquisition::Refresh() {
  SortCells();
  if (measured_.empty() || measured_.size() + walls_.size() < kFewestCells) return false;
  Tabulate({&measured_}, measured_table_);
  Tabulate({&measured_, &walls_, &open_}, whole_table_);
  constraints_.clear();
  ModelConstraints();
  ModelWalls();
  FindLeaders();
  improvement_.reset();
  Points front(objective_models_.size());
  for (const CellId id : measured_) {
    if (memory_.state(id) == SpatialMemory::State::kFeasible) front.Add(memory_.objectives(id));
  }
  if (front.empty() && !constraints_.empty()) return true;
  for (size_t i = 0; i < objective_models_.size(); ++i) {
    Update(objective_models_[i], i);
  }
  const std::vector<double> reference_point = ReferencePoint(DistinctFront(front));
  AddForecasts(front);
  improvement_.emplace(DistinctFront(front), reference_point, kMostBoxes);
  return true;
}

void GlobalAcquisition::SortCells() {
  measured_.clear();
  walls_.clear();
  open_.clear();
  for (CellId id = 0; id < memory_.size(); ++id) {
    if (memory_.state(id) == SpatialMemory::State::kOpen) {
      open_.push_back(id);
    } else {
      (outliers_.AreSound(memory_.outputs(id)) ? measured_ : walls_).push_back(id);
    }
  }
  const size_t closed_count = measured_.size() + walls_.size();
  has_news_ = closed_count != std::exchange(closed_count_, closed_count);
}

void GlobalAcquisition::Tabulate(std::initializer_list<const std::vector<CellId>*> groups,
                                 FeatureTable& table) {
  std::vector<CellView> cells;
  for (const std::vector<CellId>* group : groups) {
    for (const CellId id : *group) cells.push_back(memory_.cell(id));
  }
  features_.Tabulate(cells, table);
}

// Walls count as cells without a value, or their unknown outputs would draw the search to them.
void GlobalAcquisition::Update(GlobalModel& model, size_t output) {
  std::vector<double> values;
  values.reserve(measured_.size());
  for (const CellId id : measured_) values.push_back(Tame(memory_.outputs(id)[output]));
  if (has_news_) model.Learn(measured_table_, values);
  model.Fit(whole_table_, values);
}

// Only the constraints that are most often broken get a model.
void GlobalAcquisition::ModelConstraints() {
  for (const size_t i : MostBroken(memory_, measured_, known_, tuning_.modelled_constraints)) {
    if (!excess_models_[i]) excess_models_[i].emplace(features_, tuning_);
    GlobalModel& model = *excess_models_[i];
    Update(model, objective_models_.size() + i);
    constraints_.push_back({&model, model.warp().Apply(0)});
  }
}

// Walls are one more constraint: 1 on a wall, and -1 elsewhere.
void GlobalAcquisition::ModelWalls() {
  if (walls_.empty()) return;
  std::vector<double> values(measured_.size(), -1);
  values.resize(measured_.size() + walls_.size(), 1);
  Tabulate({&measured_, &walls_}, table_);
  if (has_news_) wall_model_.Learn(table_, values);
  wall_model_.Fit(whole_table_, values);
  const Warp& warp = wall_model_.warp();
  constraints_.push_back({&wall_model_, (warp.Apply(-1) + warp.Apply(1)) / 2});
}

// By how many cells beat each: in violation, or else in every objective.
void GlobalAcquisition::FindLeaders() {
  std::vector<std::pair<size_t, CellId>> ranked;
  for (const CellId id : measured_) {
    const double violation = Violation(memory_.excesses(id));
    const auto beats = [&](CellId other) {
      const double theirs = Violation(memory_.excesses(other));
      return theirs < violation ||
             (theirs == 0 && Dominates(memory_.objectives(other), memory_.objectives(id)));
    };
    ranked.emplace_back(std::ranges::count_if(measured_, beats), id);
  }
  std::ranges::sort(ranked);
  leaders_.clear();
  for (const auto& [rank, id] : ranked) {
    if (rank == 0 || leaders_.size() < kFewestLeaders) leaders_.push_back(id);
  }
}

void GlobalAcquisition::AddForecasts(Points& front) {
  if (open_.empty() || !tuning_.heed_open_cells) return;
  Tabulate({&open_}, table_);
  const size_t count = objective_models_.size();
  std::vector<double> forecasts(open_.size() * count);
  for (size_t j = 0; j < count; ++j) {
    GlobalModel& model = objective_models_[j];
    model.Predict(table_, beliefs_);
    for (size_t i = 0; i < open_.size(); ++i) {
      const double hoped = beliefs_.means[i] - beliefs_.deviations[i];
      forecasts[i * count + j] = Tame(model.warp().Undo(hoped));
    }
  }
  std::vector<bool> is_feasible(open_.size(), true);
  for (const auto& [model, bound] : constraints_) {
    model->Predict(table_, beliefs_);
    for (size_t i = 0; i < open_.size(); ++i) {
      if (beliefs_.means[i] > bound) is_feasible[i] = false;
    }
  }
  for (size_t i = 0; i < open_.size(); ++i) {
    if (is_feasible[i]) front.Add(Point(forecasts).subspan(i * count, count));
  }
}

// Past the front's worst values, and no better than a poor design, unless a threshold is.
std::vector<double> GlobalAcquisition::ReferencePoint(const Points& front) {
  std::vector<double> point;
  const double least = tuning_.least_reference_margin;
  const double margin = least * Exp(random_.Uniform() * Log(tuning_.most_reference_margin / least));
  const Extent extent = front.empty() ? Extent() : ExtentOf(front);
  for (size_t j = 0; j < objective_models_.size(); ++j) {
    std::vector<double> first;
    for (const CellId id : absl::MakeSpan(measured_).subspan(0, kEvenCells)) {
      first.push_back(memory_.objectives(id)[j]);
    }
    std::ranges::sort(first);
    double value = Tame(first[first.size() * 3 / 4]);
    if (!front.empty()) {
      const double worst = Tame(extent.worst[j]);
      const double range = std::max(worst, value) - Tame(extent.best[j]);
      value =
          std::max(value, worst + margin * (range > 0 ? range : objective_models_[j].warp().range));
    }
    point.push_back(value);
  }
  if (!knowledge_.space.thresholds.empty()) DrawIn(knowledge_.space.thresholds, front, point);
  return point;
}

const Blocks& GlobalAcquisition::Score(absl::Span<const CellView> cells) {
  features_.Tabulate(cells, table_);
  scores_.assign(table_.stride, 0);
  for (const auto& [model, bound] : constraints_) {
    model->Predict(table_, beliefs_);
    AddLogChances(beliefs_, bound, scores_);
  }
  if (!improvement_) return scores_;
  for (size_t j = 0; j < objective_models_.size(); ++j) {
    objective_models_[j].Predict(table_, beliefs_);
    improvement_->Believe(j, objective_models_[j].warp(), beliefs_);
  }
  improvement_->AddLogarithms(scores_);
  work_ += cells.size() * improvement_->work_for_a_cell();
  return scores_;
}

double GlobalAcquisition::TakeWork() {
  double work = std::exchange(work_, 0) + wall_model_.TakeWork();
  for (GlobalModel& model : objective_models_) work += model.TakeWork();
  for (std::optional<GlobalModel>& model : excess_models_) work += model ? model->TakeWork() : 0;
  return work;
}

}  // namespace physarum::core::adaptive
