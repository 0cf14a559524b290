#include "core/search/adaptive/acquisition/order_walk.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

// These bound the memory of all models, and of one row.
constexpr size_t kMostWeights = 4'000'000;
constexpr size_t kMostModels = 40;
constexpr size_t kMostFeaturesInARow = 2048;

// In skill, for precedences: a move changes more of them, so they are slow to show their worth.
constexpr double kHeadStart = 0.05;
constexpr double kEarlyHeadStart = 10;  // Over the count of cells.

// Rough times in microseconds.
constexpr double kWorkPerMove = 0.2;
constexpr double kWorkPerFeatureAndOutput = 0.002;

}  // namespace

std::vector<OrderWalk::Model> OrderWalk::MakeModels(const Knowledge& knowledge,
                                                    const Tuning& tuning) {
  const size_t outputs = knowledge.space.objective_count + knowledge.space.excess_count;
  std::vector<Model> models;
  size_t weights = 0;
  for (const Ordering* ordering : knowledge.variables.orderings()) {
    for (const Aspect aspect : kAspects) {
      const OrderFeatures features(aspect, *ordering);
      const size_t more = features.count() * outputs;
      if (weights + more > kMostWeights || models.size() == kMostModels) break;
      weights += more;
      models.push_back(
          {*ordering, features,
           OnlineRidge(features.count(), outputs, tuning.order_rows, tuning.order_ridge)});
    }
  }
  return models;
}

OrderWalk::OrderWalk(const Knowledge& knowledge, const Population& population, Variation& variation,
                     PredictedMargin& margin, const Tuning& tuning, Random& random)
    : memory_(knowledge.memory),
      objective_count_(knowledge.space.objective_count),
      population_(population),
      variation_(variation),
      margin_(margin),
      tuning_(tuning),
      random_(random),
      models_(MakeModels(knowledge, tuning)) {}

void OrderWalk::Learn(CellId id, CellId parent) {
  const auto open = std::ranges::find(open_, id, &std::pair<CellId, size_t>::first);
  const size_t chooser = open == open_.end() ? models_.size() : open->second;
  if (open != open_.end()) open_.erase(open);
  if (empty() || !AllFinite(memory_.outputs(id))) return;
  const bool has_parent = parent != kNoCell && AllFinite(memory_.outputs(parent));
  const CellId from = has_parent ? parent : last_measured_;
  last_measured_ = id;
  if (from == kNoCell) return;
  for (size_t i = 0; i < models_.size(); ++i)
    Fit(models_[i], from, id, /*is_fair_test=*/i != chooser);
}

void OrderWalk::Fit(Model& model, CellId from, CellId to, bool is_fair_test) {
  const CellView before = memory_.cell(from);
  const CellView after = memory_.cell(to);
  // A change to any other variable would be laid at the order's door.
  const size_t first = model.ordering.first_axis();
  const size_t end = model.ordering.end_axis();
  if (before.first(first) != after.first(first) || before.subspan(end) != after.subspan(end))
    return;
  const absl::Span<const Feature> features = model.features.OfStep(before, after);
  if (features.size() > kMostFeaturesInARow) return;
  std::vector<double> changes(memory_.outputs(to).begin(), memory_.outputs(to).end());
  for (size_t i = 0; i < changes.size(); ++i) changes[i] -= memory_.outputs(from)[i];
  model.ridge.Learn(features, changes, is_fair_test);
}

// For one of the permutations, the most skilled.
size_t OrderWalk::ChooseModel() {
  const auto skill = [&](size_t i) {
    const bool is_favoured = models_[i].features.aspect() == Aspect::kPrecedence;
    return models_[i].ridge.Skill() +
           (is_favoured ? kHeadStart + kEarlyHeadStart / memory_.size() : 0);
  };
  size_t best = random_.Below(models_.size());
  for (size_t i = 0; i < models_.size(); ++i) {
    if (&models_[i].ordering != &models_[best].ordering) continue;
    if (skill(i) > skill(best)) best = i;
  }
  return best;
}

double OrderWalk::Walk(CellId parent, size_t steps, Cell& cell) {
  const size_t chosen = ChooseModel();
  Model& model = models_[chosen];
  const CellView origin = memory_.cell(parent);
  const Point outputs = memory_.outputs(parent);
  if (origin[model.ordering.first_axis()] == kInactive || !AllFinite(outputs)) return 0;
  best_ = {{origin.begin(), origin.end()}, {outputs.begin(), outputs.end()}};
  best_promise_ = -kInfinity;
  features_read_ = model.ridge.Rehearse(tuning_.order_rehearsal, random_);
  for (Model& rival : models_)
    features_read_ += rival.ridge.Rehearse(tuning_.order_rehearsal / 4, random_);
  margin_.Reset();
  const double repair_work_before = variation_.repair_work();
  for (size_t step = 0; step < steps; ++step) {
    here_ = best_;
    for (size_t draw = 0; draw < tuning_.draws; ++draw) Consider(model, parent);
  }
  if (best_promise_ > -kInfinity) {
    const auto id = static_cast<CellId>(memory_.size());
    cell = best_.cell;
    best_.outputs.resize(objective_count_);
    if (tuning_.heed_open_cells) margin_.AddForecast(id, best_.outputs);
    open_.emplace_back(id, chosen);
  }
  return kWorkPerMove * steps * tuning_.draws +
         kWorkPerFeatureAndOutput * features_read_ * outputs.size() + variation_.repair_work() -
         repair_work_before;
}

// Tries one move from here, and keeps it if it is the best so far.
void OrderWalk::Consider(Model& model, CellId parent) {
  trial_ = here_;
  model.ordering.Rearrange(trial_.cell, model.features.DrawMove(random_), random_);
  const absl::Span<const Feature> features = model.features.OfStep(here_.cell, trial_.cell);
  if (features.empty()) return;
  features_read_ += features.size();
  model.ridge.AddPrediction(features, absl::MakeSpan(trial_.outputs));
  const Point outputs = trial_.outputs;
  const double promise =
      PredictedMargin::Penalize(margin_.Margin(outputs.first(objective_count_), best_promise_),
                                population_.scales().Violation(outputs.subspan(objective_count_)));
  if (!(promise > best_promise_) || !variation_.Admit(trial_.cell, parent)) return;
  // Repair may have changed what the permutation's condition reads.
  if (trial_.cell[model.ordering.first_axis()] == kInactive) return;
  best_promise_ = promise;
  std::swap(best_, trial_);
}

}  // namespace physarum::core::adaptive
