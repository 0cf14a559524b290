#include "core/search/adaptive/surrogate/linear_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace physarum::core::adaptive {
namespace {

constexpr size_t kMostTerms = 1024;  // Learning costs the cube of their number.
constexpr size_t kConfirmationsNeeded = 4;
constexpr double kRelativeTolerance = 1e-6;
constexpr double kNegligibleLength = 1e-7;

double InnerProduct(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

LinearModel::LinearModel(const Knowledge& knowledge)
    : space_(knowledge.space),
      variables_(knowledge.variables),
      memory_(knowledge.memory),
      output_count_(space_.objective_count + space_.excess_count) {
  for (const Axis& axis : space_.grid) {
    first_terms_.push_back(term_count_);
    term_count_ += axis.ordered ? 1 : std::min<size_t>(axis.levels, kMostTerms + 1);
  }
  refuted_ = term_count_ > kMostTerms || !variables_.are_independent();
  if (refuted_) return;
  coefficients_.resize(term_count_ * output_count_);
  ranges_.resize(output_count_);
}

bool LinearModel::holds() const { return !refuted_ && confirmations_ >= kConfirmationsNeeded; }

void LinearModel::Refute() {
  refuted_ = true;
  basis_.clear();
}

void LinearModel::AddChange(size_t axis, int64_t from, int64_t to,
                            absl::Span<double> outputs) const {
  const double* terms = &coefficients_[first_terms_[axis] * output_count_];
  if (space_.grid[axis].ordered) {
    const double step = variables_.at(axis).Difference(from, to);
    for (size_t i = 0; i < output_count_; ++i) outputs[i] += step * terms[i];
    return;
  }
  for (size_t i = 0; i < output_count_; ++i) {
    outputs[i] += terms[to * output_count_ + i] - terms[from * output_count_ + i];
  }
}

// Between a cell and the origin, term by term.
void LinearModel::Difference(CellView cell) {
  const CellView origin = memory_.cell(origin_);
  difference_.assign(term_count_, 0);
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (cell[axis] == origin[axis]) continue;
    double* terms = &difference_[first_terms_[axis]];
    if (space_.grid[axis].ordered) {
      *terms = variables_.at(axis).Difference(origin[axis], cell[axis]);
    } else {
      terms[cell[axis]] = 1;
      terms[origin[axis]] = -1;
    }
  }
}

void LinearModel::Learn(CellId id) {
  if (refuted_) return;
  if (origin_ == kNoCell) {
    origin_ = id;
    return;
  }
  const CellView cell = memory_.cell(id);
  const CellView origin = memory_.cell(origin_);
  std::vector<double> errors(output_count_);
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (cell[axis] != origin[axis])
      AddChange(axis, origin[axis], cell[axis], absl::MakeSpan(errors));
  }
  bool predicted = true;
  for (size_t i = 0; i < output_count_; ++i) {
    const double change = memory_.outputs(id)[i] - memory_.outputs(origin_)[i];
    ranges_[i] = std::max(ranges_[i], std::abs(change));
    errors[i] -= change;
    predicted = predicted && std::abs(errors[i]) <= kRelativeTolerance * ranges_[i];
  }
  if (predicted) {
    ++confirmations_;
    return;
  }
  confirmations_ = 0;

  // Only a step in a new direction may surprise it. Projecting twice keeps the basis orthogonal.
  Difference(cell);
  for (int pass = 0; pass < 2; ++pass) {
    for (const std::vector<double>& known : basis_) {
      const double along = InnerProduct(known, difference_);
      for (size_t term = 0; term < term_count_; ++term) difference_[term] -= along * known[term];
    }
  }
  const double length = std::sqrt(InnerProduct(difference_, difference_));
  if (length < kNegligibleLength || !std::isfinite(InnerProduct(errors, errors))) return Refute();
  for (size_t term = 0; term < term_count_; ++term) {
    difference_[term] /= length;
    for (size_t i = 0; i < output_count_; ++i) {
      coefficients_[term * output_count_ + i] -= errors[i] * difference_[term] / length;
    }
  }
  basis_.push_back(difference_);
}

}  // namespace physarum::core::adaptive
