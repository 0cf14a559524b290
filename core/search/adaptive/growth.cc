#include "core/search/adaptive/growth.h"

namespace physarum::core::adaptive {
namespace {

// A move breaks little, and another is cheap. A cell with no parent may be far from feasible.
constexpr size_t kRepairPassesAfterMove = 3;
constexpr size_t kRepairPassesFromScratch = 32;

constexpr Reach kNear{0, 1.0 / 3};
constexpr Reach kMid{1.0 / 3, 2.0 / 3};
constexpr Reach kFar{2.0 / 3, 1};

}  // namespace

Growth::Growth(const Knowledge& knowledge, Plasmodium& plasmodium, const Tuning& tuning,
               Random& random)
    : knowledge_(knowledge),
      memory_(knowledge.memory),
      plasmodium_(plasmodium),
      tuning_(tuning),
      random_(random),
      moves_(knowledge.variables, random),
      move_shares_(
          static_cast<size_t>(knowledge.variables.orderings().empty() ? Move::kSwap : Move::kCount),
          tuning.share_memory, tuning.uniform_share) {
  if (knowledge.known_constraints != nullptr) {
    repair_.emplace(knowledge.variables, knowledge.space.excess_count, *knowledge.known_constraints,
                    random);
  }
}

Plan Growth::DrawPlan(Parent parent) {
  return {.parent = parent, .move = static_cast<Move>(move_shares_.Draw(random_))};
}

bool Growth::Sprout(const Plan& plan, Cell& cell) {
  const CellView origin = memory_.cell(plan.parent.id);
  cell.assign(origin.begin(), origin.end());
  Apply(plan.move, plan.parent.id, cell);
  return CellView(cell) != origin && Admit(cell, plan.parent.id);
}

void Growth::Apply(Move move, CellId parent, Cell& cell) {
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
          move == Move::kLineNear ? plasmodium_.PickNear(parent) : plasmodium_.PickFar();
      return moves_.Shift(cell, memory_.cell(parent), memory_.cell(partner),
                          2 * random_.Uniform() - 1);
    }
    case Move::kDifference: {
      const CellId from = plasmodium_.PickNear(parent);
      const CellId to = plasmodium_.PickNear(from);
      return moves_.Shift(cell, memory_.cell(from), memory_.cell(to),
                          random_.Chance(0.5) ? 1 : random_.Uniform());
    }
    case Move::kFuse: {
      const CellId partner =
          random_.Chance(0.5) ? plasmodium_.PickNear(parent) : plasmodium_.PickFar();
      return moves_.Graft(cell, memory_.cell(parent), memory_.cell(partner), random_.Uniform());
    }
    case Move::kVein:
      return FollowVein(cell);
    case Move::kGraft:
      return GraftVeins(cell);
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

void Growth::FollowVein(Cell& cell) {
  if (veins_.empty()) return;
  const Vein vein = veins_[random_.Below(veins_.size())];
  moves_.Shift(cell, memory_.cell(vein.from), memory_.cell(vein.to), 0.5 * (1 << random_.Below(3)));
}

// With many variables, gains made in different places must be brought together.
void Growth::GraftVeins(Cell& cell) {
  if (veins_.empty()) return;
  do {
    const Vein vein = veins_[random_.Below(veins_.size())];
    moves_.Graft(cell, memory_.cell(vein.from), memory_.cell(vein.to), 2 * random_.Uniform());
  } while (random_.Chance(tuning_.graft_chain));
}

bool Growth::Admit(Cell& cell, CellId parent) {
  knowledge_.variables.ApplyConditions(cell, random_);
  if (repair_) {
    const bool mended = parent == kNoCell
                            ? repair_->Mend(cell, kRepairPassesFromScratch)
                            : repair_->Mend(cell, kRepairPassesAfterMove, memory_.cell(parent));
    if (!mended) return false;
  }
  return !memory_.Contains(cell);
}

void Growth::Reward(const Plan& plan, CellId child, double gain) {
  move_shares_.Reward(static_cast<size_t>(plan.move), gain);
  if (gain == 0) return;
  const CellId parent = plan.parent.id;
  if (knowledge_.front.empty() ||
      Dominates(memory_.objectives(child), memory_.objectives(parent))) {
    veins_.push_back({parent, child});
    if (veins_.size() > tuning_.vein_count) veins_.pop_front();
  }
}

}  // namespace physarum::core::adaptive
