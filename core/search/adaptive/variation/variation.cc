#include "core/search/adaptive/variation/variation.h"

namespace physarum::core::adaptive {
namespace {

// A move breaks little, and another is cheap. A cell with no parent may be far from feasible.
constexpr size_t kRepairPassesAfterMove = 3;
constexpr size_t kRepairPassesFromScratch = 32;

constexpr Reach kNear{0, 1.0 / 3};
constexpr Reach kMid{1.0 / 3, 2.0 / 3};
constexpr Reach kFar{2.0 / 3, 1};

}  // namespace

Variation::Variation(const Knowledge& knowledge, Population& population, const Tuning& tuning,
                     Random& random)
    : knowledge_(knowledge),
      memory_(knowledge.memory),
      population_(population),
      tuning_(tuning),
      random_(random),
      moves_(knowledge.variables, random),
      move_bandit_(
          static_cast<size_t>(knowledge.variables.orderings().empty() ? Move::kSwap : Move::kCount),
          tuning.share_memory, tuning.uniform_share) {
  KnownConstraints* const constraints = knowledge.known_constraints;
  if (constraints == nullptr) return;
  repair_.emplace(knowledge.variables, *constraints, tuning, random);
  if (constraints->excess_count() < tuning.fewest_linear_constraints ||
      knowledge.space.grid.size() < tuning.fewest_linear_axes) {
    return;
  }
  const IntegerProgram& program = constraints->integer_program();
  if (program.constraint_count >= tuning.fewest_linear_constraints &&
      program.axis_count >= tuning.fewest_linear_axes) {
    linear_repair_.emplace(*constraints, random);
  }
}

Plan Variation::DrawPlan(Parent parent) {
  return {.parent = parent, .move = static_cast<Move>(move_bandit_.Draw(random_))};
}

bool Variation::Vary(const Plan& plan, Cell& cell) {
  const CellView origin = memory_.cell(plan.parent.id);
  cell.assign(origin.begin(), origin.end());
  Apply(plan.move, plan.parent.id, cell);
  return CellView(cell) != origin && Admit(cell, plan.parent.id);
}

void Variation::Apply(Move move, CellId parent, Cell& cell) {
  switch (move) {
    case Move::kProbeNear:
      return moves_.Probe(cell, kNear);
    case Move::kProbeMid:
      return moves_.Probe(cell, kMid);
    case Move::kProbeFar:
      return moves_.Probe(cell, kFar);
    case Move::kStepNear:
      return moves_.Step(cell, kNear);
    case Move::kStepMid:
      return moves_.Step(cell, kMid);
    case Move::kStepFar:
      return moves_.Step(cell, kFar);
    case Move::kExchange:
      return moves_.Exchange(cell, Reach());
    case Move::kLineNear:
    case Move::kLineFar: {
      const CellId partner =
          move == Move::kLineNear ? population_.PickNear(parent) : population_.PickFar();
      return moves_.Shift(cell, memory_.cell(parent), memory_.cell(partner),
                          2 * random_.Uniform() - 1);
    }
    case Move::kDifference: {
      const CellId from = population_.PickNear(parent);
      const CellId to = population_.PickNear(from);
      return moves_.Shift(cell, memory_.cell(from), memory_.cell(to),
                          random_.Chance(0.5) ? 1 : random_.Uniform());
    }
    case Move::kCrossover: {
      const CellId partner =
          random_.Chance(0.5) ? population_.PickNear(parent) : population_.PickFar();
      return moves_.Graft(cell, memory_.cell(parent), memory_.cell(partner), random_.Uniform());
    }
    case Move::kMomentum:
      return RepeatASuccess(cell);
    case Move::kGraft:
      return GraftSuccesses(cell);
    case Move::kSwap:
    case Move::kInsert:
    case Move::kReverse:
    case Move::kCarry:
      return moves_.Rearrange(
          cell, static_cast<Rearrangement>(static_cast<int>(move) - static_cast<int>(Move::kSwap)));
    case Move::kCount:
      return;
  }
}

void Variation::RepeatASuccess(Cell& cell) {
  if (successes_.empty()) return;
  const Success success = successes_[random_.Below(successes_.size())];
  moves_.Shift(cell, memory_.cell(success.from), memory_.cell(success.to),
               0.5 * (1 << random_.Below(3)));
}

// With many variables, gains made in different places must be brought together.
void Variation::GraftSuccesses(Cell& cell) {
  if (successes_.empty()) return;
  do {
    const Success success = successes_[random_.Below(successes_.size())];
    moves_.Graft(cell, memory_.cell(success.from), memory_.cell(success.to), 2 * random_.Uniform());
  } while (random_.Chance(tuning_.graft_chain));
}

bool Variation::Admit(Cell& cell, CellId parent) {
  const bool meets_rows =
      !linear_repair_ ||
      linear_repair_->Mend(cell, parent == kNoCell ? CellView() : memory_.cell(parent));
  knowledge_.variables.ApplyConditions(cell, random_);
  if (!meets_rows) return false;
  if (repair_) {
    const bool mended = parent == kNoCell
                            ? repair_->Mend(cell, kRepairPassesFromScratch)
                            : repair_->Mend(cell, kRepairPassesAfterMove, memory_.cell(parent));
    if (!mended) return false;
  }
  return !memory_.Contains(cell);
}

std::vector<bool> Variation::KnownExcesses() const {
  std::vector<bool> known(knowledge_.space.excess_count);
  if (are_excesses_folded()) {
    known.back() = true;
    return known;
  }
  for (size_t i = 0; repair_ && i < known.size(); ++i) known[i] = repair_->knows(i);
  return known;
}

void Variation::Reward(const Plan& plan, CellId child, double gain) {
  move_bandit_.Reward(static_cast<size_t>(plan.move), gain);
  if (gain == 0) return;
  const CellId parent = plan.parent.id;
  if (knowledge_.front.empty() ||
      Dominates(memory_.objectives(child), memory_.objectives(parent))) {
    successes_.push_back({parent, child});
    if (successes_.size() > tuning_.success_count) successes_.pop_front();
  }
}

}  // namespace physarum::core::adaptive
